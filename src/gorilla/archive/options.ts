import type { OptionNames } from "../../core/helpers/option-names.js";
import { check, checkChoice, checkOptions } from "../../core/helpers/options.js";
import type { RequestOptions } from "../../http/reading/request.js";
import { type CompressOptions, type ReadSettings, readSettings } from "../options.js";
import type { OutputMode, Timestamp, TimestampMode } from "../types.js";
import { isDate } from "./writing/reading-checks.js";

/** Options for `archiveEncode` and `ArchiveEncoderStream`. */
export interface ArchiveEncodeOptions extends Pick<
  CompressOptions,
  "codec" | "blockSize" | "decimals" | "counter"
> {
  /**
   * The memory for waiting points, names and the index, from 1 KiB to 1 GiB. With more, blocks are
   * longer and compress better.
   * @defaultValue 67,108,864
   */
  maxBytes?: number;
  /**
   * The longest that a reading waits to be written, in milliseconds.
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
> {
  /**
   * The type to read timestamps as. Those beyond the safe integers need `"bigint"`.
   * @defaultValue "number"
   */
  timestamps?: M;
  /**
   * Leaves out points before this timestamp. A `Date` stands for its milliseconds.
   * @defaultValue -Infinity
   */
  from?: Timestamp | Date;
  /**
   * Leaves out points after this timestamp.
   * @defaultValue Infinity
   */
  to?: Timestamp | Date;
  /**
   * Whether to emit each point, or each block as columns.
   * @defaultValue "points"
   */
  output?: O;
}

export const ARCHIVE_READ_OPTIONS = {
  timestamps: true,
  from: true,
  to: true,
  output: true,
} satisfies OptionNames<ArchiveReadOptions>;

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
export interface OpenArchiveOptions extends Omit<RequestOptions, "retry"> {
  /**
   * Opens a file whose index is missing or damaged, by reading it from the start. The archive then
   * has every whole block before the fault, and the fault as its `damage`.
   * @defaultValue false
   */
  recover?: boolean;
  /**
   * The memory for the list of series, and for the whole file if a server ignores `Range`.
   * @defaultValue 268,435,456
   */
  maxBytes?: number;
}

export const OPEN_ARCHIVE_OPTIONS = {
  recover: true,
  maxBytes: true,
  signal: true,
  fetch: true,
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

export interface ArchiveReadSettings extends ReadSettings {
  readonly output: OutputMode;
}

export function archiveReadSettings(options: ArchiveReadOptions): ArchiveReadSettings {
  const { timestamps, from, to, output = "points" } = checkOptions(options);
  return {
    ...readSettings({ timestamps, from: toBound("from", from), to: toBound("to", to) }),
    output: checkChoice("output", output, ["points", "columns"]),
  };
}

function toBound(name: string, bound: Timestamp | Date | undefined): Timestamp | undefined {
  if (!isDate(bound)) return bound;
  return check(name, bound, !Number.isNaN(bound.getTime()), "a valid Date").getTime();
}
