import type { OptionNames } from "../core/helpers/option-names.js";
import {
  check,
  checkBoolean,
  checkChoice,
  checkInteger,
  checkOptionalFunction,
  checkOptions,
  describe,
  invalidOption,
} from "../core/helpers/options.js";
import { chooseContainer, type Container } from "./containers/index.js";
import { MAX_BLOCK_POINTS } from "./format/constants.js";
import type { BlockInfo, Format, OutputMode, Timestamp, TimestampMode } from "./types.js";
import type { TimeUnit } from "./types.js";
import { isDate, TIME_UNITS } from "./units.js";
import { MAX_INT64, MIN_INT64 } from "./words.js";

const FORMATS: readonly Format[] = ["headgate", "gorilla_stream"];
/** The greatest power of ten that a double holds exactly. */
const MAX_DECIMALS = 22;

/** Options for `compress`. */
export interface CompressOptions {
  /**
   * The unit of the timestamps, which the file stores. A `Date` is converted to it, and is refused
   * if that would round it. Without a unit, a `Date` is stored as its milliseconds.
   * @defaultValue the `unit` of the first columns, or none
   */
  unit?: TimeUnit;
  /**
   * `"auto"` chooses the codecs for each block. `"gorilla"` is always the paper's. Both are lossless.
   * @defaultValue "auto"
   */
  codec?: "auto" | "gorilla";
  /**
   * Points in a block, from 1 to 1,048,576. Each block has its own header and tables, so short ones
   * cost more bytes and time per point. Without it, `compress` writes the gorilla_stream format as
   * one block.
   * @defaultValue 16,384
   */
  blockSize?: number;
  /**
   * A hint that values have this many decimal places, from 0 to 22. Nothing is rounded.
   * @defaultValue found for each block
   */
  decimals?: number;
  /**
   * A hint that values count up, resets aside. Nothing is lost if they do not.
   * @defaultValue false
   */
  counter?: boolean;
  /**
   * Packs each block further. `"auto"` takes zstd where that can be written, else zlib, and in
   * Headgate's format leaves plain a block that would not shrink. Writing zstd needs Node 22.15, or
   * Node 20.16 with `@toondepauw/node-zstd`; elsewhere `"zstd"` throws `ZSTD_UNAVAILABLE` at the
   * call. Reading it works everywhere, through fzstd where the runtime's own does not serve.
   * @defaultValue "none"
   */
  compression?: "none" | "zlib" | "zstd" | "auto";
  /**
   * `"gorilla_stream"` writes for the Elixir library of that name, and refuses what it cannot read.
   * Values are scaled by a power of ten only if every one survives the round trip.
   * @defaultValue "headgate"
   */
  format?: Format;
  /** Called with the figures of each block as it is written. A throw fails the encoding. */
  onBlock?: (block: BlockInfo) => void;
}

export const COMPRESS_OPTIONS = {
  unit: true,
  codec: true,
  blockSize: true,
  decimals: true,
  counter: true,
  compression: true,
  format: true,
  onBlock: true,
} satisfies OptionNames<CompressOptions>;

/** Options for `gorillaEncode` and `GorillaEncoderStream`. */
export interface GorillaEncodeOptions extends CompressOptions {
  /**
   * The longest that a point waits for its block to fill, in milliseconds. Set it for a live feed,
   * such as the body of a `Response`.
   * @defaultValue Infinity
   */
  flushInterval?: number;
}

/** Options for every way of decoding. */
export interface ReadOptions<M extends TimestampMode = TimestampMode> {
  /**
   * The type to read timestamps as. Those beyond the safe integers need `"bigint"`.
   * @defaultValue "number"
   */
  timestamps?: M;
  /**
   * The unit to read timestamps in. A file in another is converted exactly or refused, and one that
   * stores none is taken to be in this.
   * @defaultValue the first that the input stores, or `archive.unit` for an open archive
   */
  unit?: TimeUnit;
  /**
   * The earliest time to include. Blocks wholly before it are not decoded.
   * @defaultValue -Infinity
   */
  from?: Timestamp | Date;
  /**
   * The latest time to include. Blocks wholly after it are not decoded.
   * @defaultValue Infinity
   */
  to?: Timestamp | Date;
  /**
   * Accepts only this format. With `"gorilla_stream"`, zero bytes are an empty series.
   * @defaultValue either, detected
   */
  format?: Format;
}

/** What every reader takes. */
export const READ_OPTIONS = {
  timestamps: true,
  unit: true,
  from: true,
  to: true,
} satisfies OptionNames<Omit<ReadOptions, "format">>;

/** Options for `decompress` and `decompressColumns`. */
export interface DecompressOptions<M extends TimestampMode = TimestampMode> extends ReadOptions<M> {
  /**
   * The most points to return. More is an error, raised before the result is allocated.
   * @defaultValue 10,000,000
   */
  maxPoints?: number;
}

export const DECOMPRESS_OPTIONS = {
  ...READ_OPTIONS,
  format: true,
  maxPoints: true,
} satisfies OptionNames<DecompressOptions>;

/** Options for `gorillaDecode` and `GorillaDecoderStream`. */
export interface GorillaDecodeOptions<
  M extends TimestampMode = TimestampMode,
  O extends OutputMode = OutputMode,
> extends ReadOptions<M> {
  /**
   * Whether to emit each point, or each block as columns.
   * @defaultValue "points"
   */
  output?: O;
}

export interface WriteSettings {
  readonly unit: TimeUnit | undefined;
  readonly format: Format;
  readonly blockSize: number;
  /** Whether the whole series must make one block, whatever `blockSize` is. */
  readonly oneBlock: boolean;
  readonly codec: "auto" | "gorilla";
  readonly decimals: number | undefined;
  readonly counter: boolean;
  readonly container: Container | undefined;
  readonly packOnlyIfSmaller: boolean;
  readonly onBlock: ((block: BlockInfo) => void) | undefined;
}

export interface ReadSettings {
  readonly format: Format | undefined;
  readonly bigint: boolean;
  readonly unit: TimeUnit | undefined;
  /** Both bounds are inclusive. */
  readonly from: bigint | Date;
  readonly to: bigint | Date;
}

export function writeSettings(options: CompressOptions): WriteSettings {
  const { codec = "auto", blockSize = 16_384 } = checkOptions(options);
  const { format = "headgate", compression = "none", counter = false, decimals, onBlock } = options;
  checkChoice("compression", compression, ["none", "zlib", "zstd", "auto"]);
  const unit = checkUnit(options.unit);
  check("unit", unit, !unit || format !== "gorilla_stream", "left out: gorilla_stream stores none");
  return {
    unit,
    format: checkChoice("format", format, FORMATS),
    blockSize: checkInteger("blockSize", blockSize, 1, MAX_BLOCK_POINTS),
    oneBlock: false,
    codec: checkChoice("codec", codec, ["auto", "gorilla"]),
    decimals:
      decimals === undefined ? undefined : checkInteger("decimals", decimals, 0, MAX_DECIMALS),
    counter: checkBoolean("counter", counter),
    container: compression === "none" ? undefined : chooseContainer(compression),
    packOnlyIfSmaller: compression === "auto",
    onBlock: checkOptionalFunction("onBlock", onBlock),
  };
}

export function readSettings(options: ReadOptions): ReadSettings {
  const { timestamps = "number", from = -Infinity, to = Infinity, format } = checkOptions(options);
  const settings = {
    format: format === undefined ? undefined : checkChoice("format", format, FORMATS),
    bigint: checkChoice("timestamps", timestamps, ["number", "bigint"]) === "bigint",
    unit: checkUnit(options.unit),
    from: checkBound("from", from, Math.ceil),
    to: checkBound("to", to, Math.floor),
  };
  // Only the file's unit relates a date to a number.
  if (isDate(from) === isDate(to) && to < from) {
    throw invalidOption("to", `no less than from (${describe(from.valueOf())})`, to.valueOf());
  }
  return settings;
}

export function checkOutput(output: OutputMode = "points"): OutputMode {
  return checkChoice("output", output, ["points", "columns"]);
}

function checkUnit(unit: TimeUnit | undefined): TimeUnit | undefined {
  return unit === undefined ? undefined : checkChoice("unit", unit, TIME_UNITS);
}

function checkBound(
  name: string,
  bound: Timestamp | Date,
  round: (bound: number) => number,
): bigint | Date {
  if (typeof bound === "bigint") return bound;
  // A copy, since the read may start later.
  if (isDate(bound)) return new Date(check(name, bound, !Number.isNaN(+bound), "a valid Date"));
  if (bound === Infinity) return MAX_INT64 + 1n;
  if (bound === -Infinity) return MIN_INT64 - 1n;
  if (Number.isFinite(bound)) return BigInt(round(bound));
  throw invalidOption(name, "a number, a bigint or a Date", bound);
}
