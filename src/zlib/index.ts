/**
 * Streaming zlib, gzip and raw deflate under backpressure, with every check that the format allows.
 *
 * @module headgate/zlib
 */

export type { Bytes } from "../core/helpers/bytes.js";
export { createDeflater, createInflater, type ZlibContext, type ZlibMetrics } from "./context.js";
export { deflate, inflate } from "./operators.js";
export type { DeflateOptions, ZlibOptions } from "./options.js";
export { DeflateStream, InflateStream } from "./streams.js";
