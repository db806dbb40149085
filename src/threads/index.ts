/**
 * Runs an operator on several cores, in Node worker threads or Web Workers, under backpressure.
 *
 * @module headgate/threads
 */

export { inThreads } from "./in-threads.js";
export type { ThreadOptions } from "./options.js";
export type { WorkerLike } from "./runtime.js";
export { serveOperator } from "./serve.js";
