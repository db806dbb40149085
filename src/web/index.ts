export type { ClassicStreamLike } from "../core/input.js";
export { toReadableStream } from "./readable-stream.js";
export { through } from "./through.js";
export { toTransformStream } from "./transform-stream.js";
export type {
  ClassicDuplexLike,
  NodeDuplexLike,
  NodeWritableLike,
  StreamPair,
  TransformStreamLike,
  WritableStreamLike,
} from "./types.js";
export { toWritableStream } from "./writable-stream.js";
export type { WriteToOptions } from "./writing.js";
export { writeTo } from "./write-to.js";
