/**
 * Lossless compression of time series, at once or as a stream.
 *
 * @module headgate/gorilla
 */
export { compress } from "./compress.js";
export { decompress, decompressColumns } from "./decompress.js";
export { DecodeError, type DecodeErrorCode, InvalidPointError } from "./errors.js";
export { gorillaDecode } from "./gorilla-decode.js";
export { gorillaEncode } from "./gorilla-encode.js";
export { type FileInfo, inspect } from "./inspect.js";
export type {
  CompressOptions,
  DecompressOptions,
  GorillaDecodeOptions,
  GorillaEncodeOptions,
  ReadOptions,
} from "./options.js";
export { GorillaDecoderStream, GorillaEncoderStream } from "./streams.js";
export type * from "./types.js";
export { validate, type ValidationReport } from "./validate.js";
