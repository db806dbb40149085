/**
 * Lossless compression of time series, at once or as a stream.
 *
 * @module headgate/gorilla
 */
export type { Archive, SeriesInfo } from "./archive/archive.js";
export { archiveDecode } from "./archive/archive-decode.js";
export { archiveEncode } from "./archive/archive-encode.js";
export { openArchive } from "./archive/open-archive.js";
export type {
  ArchiveDecodeOptions,
  ArchiveEncodeOptions,
  ArchiveReadOptions,
  OpenArchiveOptions,
  SummarizeOptions,
} from "./archive/options.js";
export { ArchiveDecoderStream, ArchiveEncoderStream } from "./archive/streams.js";
export type * from "./archive/types.js";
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
