import {
  checkChoice,
  checkInteger,
  checkOptions,
  describe,
  invalidOption,
} from "../core/options.js";
import { MAX_BLOCK_POINTS } from "./format/constants.js";
import type { OutputMode, Timestamp, TimestampMode } from "./types.js";
import { MAX_INT64, MIN_INT64 } from "./words.js";

/** Options for `compress`. */
export interface CompressOptions {
  /**
   * `"gorilla"` is the paper's codec. `"auto"` leaves the choice to Headgate, which has only that one.
   * @defaultValue "auto"
   */
  codec?: "auto" | "gorilla";
  /**
   * Points in a block, from 1 to 1,048,576.
   * @defaultValue 4096
   */
  blockSize?: number;
}

/** Options for `gorillaEncode` and `GorillaEncoderStream`. */
export interface GorillaEncodeOptions extends CompressOptions {
  /**
   * The longest that a point waits for its block to fill, in milliseconds.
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
   * Leaves out points before this timestamp. Blocks wholly before it are not decoded.
   * @defaultValue -Infinity
   */
  from?: Timestamp;
  /**
   * Leaves out points after this timestamp. Blocks wholly after it are not decoded.
   * @defaultValue Infinity
   */
  to?: Timestamp;
}

/** Options for `decompress` and `decompressColumns`. */
export interface DecompressOptions<M extends TimestampMode = TimestampMode> extends ReadOptions<M> {
  /**
   * The most points to return. More is an error, raised before the result is allocated.
   * @defaultValue 10,000,000
   */
  maxPoints?: number;
}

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
  readonly blockSize: number;
}

export interface ReadSettings {
  readonly bigint: boolean;
  /** Both bounds are inclusive. */
  readonly from: bigint;
  readonly to: bigint;
}

export function writeSettings(options: CompressOptions): WriteSettings {
  const { codec = "auto", blockSize = 4096 } = checkOptions(options);
  checkChoice("codec", codec, ["auto", "gorilla"]);
  return { blockSize: checkInteger("blockSize", blockSize, 1, MAX_BLOCK_POINTS) };
}

export function readSettings(options: ReadOptions): ReadSettings {
  const { timestamps = "number", from = -Infinity, to = Infinity } = checkOptions(options);
  const settings = {
    bigint: checkChoice("timestamps", timestamps, ["number", "bigint"]) === "bigint",
    from: checkBound("from", from, Math.ceil),
    to: checkBound("to", to, Math.floor),
  };
  if (to < from) throw invalidOption("to", `no less than from (${describe(from)})`, to);
  return settings;
}

function checkBound(name: string, bound: Timestamp, round: (bound: number) => number): bigint {
  if (typeof bound === "bigint") return bound;
  if (bound === Infinity) return MAX_INT64 + 1n;
  if (bound === -Infinity) return MIN_INT64 - 1n;
  if (Number.isFinite(bound)) return BigInt(round(bound));
  throw invalidOption(name, "a number or a bigint", bound);
}
