/**
 * A durable queue in a directory, for Node, after Elixir's Stagger.
 *
 * @module headgate/file-queue
 */

export type { FileQueueMessage } from "./deliveries.js";
export { QueueDamageError } from "./errors.js";
export { type FileQueue, type FileQueueStats, openFileQueue } from "./file-queue.js";
export type { FileQueueCodec, FileQueueOptions } from "./options.js";
export { type FileQueueRescue, rescueFileQueue } from "./rescue.js";
