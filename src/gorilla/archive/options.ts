import type { OptionNames } from "../../core/helpers/option-names.js";
import { checkOptions } from "../../core/helpers/options.js";
import type { RequestOptions } from "../../http/reading/request.js";
import { type CompressOptions, READ_OPTIONS, type ReadOptions } from "../options.js";
import { type ReadSettings, readSettings } from "../options.js";
import type { OutputMode, TimestampMode } from "../types.js";

/** Options for `archiveEncode` and `ArchiveEncoderStream`. They apply to every series. */
export interface ArchiveEncodeOptions extends Pick<
  CompressOptions,
  "unit" | "codec" | "blockSize" | "decimals" | "counter"
> {
  /**
   * The memory for waiting points, names and the index, from 1 KiB to 1 GiB. With more, blocks are
   * longer and compress better. Raise it if more series are active at once than it holds, or if
   * each has only a few dozen of the waiting points.
   *
   * Half holds points, at about 19 bytes each, or 1.7 million by default. The other half holds
   * series, at about 256 bytes plus twice the name, or 115,000 with 16-byte names. When that is
   * full, a new section of the file lists its series again, which costs a reader memory and one
   * more request. The working memory for one block is extra.
   * @defaultValue 67,108,864
   */
  maxBytes?: number;
  /**
   * The longest that a reading waits to be written while there is demand, in milliseconds. Each
   * flush ends the current block of every series, so a short interval makes a larger file.
   * @defaultValue Infinity
   */
  flushInterval?: number;
  /**
   * Packs each frame of points further, where that makes it smaller.
   * @defaultValue "none"
   */
  compression?: CompressOptions["compression"];
}

/** Options for `archive.read`. */
export interface ArchiveReadOptions<
  M extends TimestampMode = TimestampMode,
  O extends OutputMode = OutputMode,
> extends Omit<ReadOptions<M>, "format"> {
  /**
   * Whether to emit each point, or each block as columns.
   * @defaultValue "points"
   */
  output?: O;
}

export const ARCHIVE_READ_OPTIONS = {
  ...READ_OPTIONS,
  output: true,
} satisfies OptionNames<ArchiveReadOptions>;

/** Options for `archive.summarize`. A bound that is left out is that of the series. */
export interface SummarizeOptions<M extends TimestampMode = TimestampMode> extends Omit<
  ReadOptions<M>,
  "format"
> {
  /** How many equal spans to make, from 1 to 1,000,000. The last includes `to`. */
  buckets: number;
  /** Stops the reading, and rejects with its reason. */
  signal?: AbortSignal;
}

/** Options for `archiveDecode` and `ArchiveDecoderStream`. */
export interface ArchiveDecodeOptions<
  M extends TimestampMode = TimestampMode,
  O extends OutputMode = OutputMode,
> extends ArchiveReadOptions<M, O> {
  /**
   * Decodes only the series with these names.
   * @defaultValue all
   */
  series?: readonly string[];
}

/** Options for `openArchive`. For a URL, any other option of `fetch` is passed to it. */
export interface OpenArchiveOptions extends RequestOptions {
  /**
   * Reads the whole file once, and passes over any damage. The archive then has every intact block,
   * and lists the rest as `skipped`. The time is in proportion to the file's size. A file with
   * neither a known signature nor an intact frame is still refused.
   * @defaultValue false
   */
  recover?: boolean;
  /**
   * The memory for the list of series, at about 600 bytes each, and for any part of the file that
   * must be kept, such as all of it if a server ignores `Range`. A URL's cache of 16 MiB is extra.
   * @defaultValue 268,435,456
   */
  maxBytes?: number;
}

export const DEFAULT_MAX_BYTES = 2 ** 28;

export const OPEN_ARCHIVE_OPTIONS = {
  recover: true,
  maxBytes: true,
  signal: true,
  fetch: true,
  retry: true,
  idleTimeout: true,
  headers: true,
  cache: true,
  credentials: true,
  integrity: true,
  keepalive: true,
  mode: true,
  priority: true,
  redirect: true,
  referrer: true,
  referrerPolicy: true,
  window: true,
} satisfies OptionNames<OpenArchiveOptions>;

export function archiveReadSettings(options: Omit<ReadOptions, "format">): ReadSettings {
  return readSettings({ ...checkOptions(options), format: undefined });
}
