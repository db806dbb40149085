/** A safe integer in any unit, or a signed 64-bit bigint. */
export type Timestamp = number | bigint;

/** What a timestamp counts since 1970: seconds, milliseconds, microseconds or nanoseconds. */
export type TimeUnit = "s" | "ms" | "us" | "ns";

/** One reading: `[timestamp, value]`. */
export type Point<T extends Timestamp = number> = [timestamp: T, value: number];

/** A series as two arrays or typed arrays of the same length. */
export interface Columns {
  readonly timestamps: ArrayLike<Timestamp>;
  readonly values: ArrayLike<number>;
}

/** Columns to encode. Their items are checked at run time, so that any decoder's block fits. */
export interface ColumnsInput {
  readonly timestamps: ArrayLike<Timestamp | Date>;
  readonly values: ArrayLike<number | bigint>;
  /** The unit of the timestamps. They are converted if the encoder has another. */
  readonly unit?: TimeUnit;
}

/** A point to encode. Its length is checked at run time, so that an inferred `number[]` fits. */
export type PointInput = readonly (Timestamp | Date)[];

/** What an encoder takes at a time: a point, an array of points, or columns. */
export type EncoderChunk = PointInput | readonly PointInput[] | Columns | ColumnsInput;

export type { Bytes } from "../core/helpers/bytes.js";

/** The type that timestamps are read as. */
export type TimestampMode = "number" | "bigint";

/** Whether a decoder emits each point, or each block as columns. */
export type OutputMode = "points" | "columns";

/** A point as it is read under the `timestamps` option `M`. */
export type DecodedPoint<M extends TimestampMode = "number"> = Point<
  M extends "bigint" ? bigint : number
>;

/** Columns as they are read under the `timestamps` option `M`. */
export interface DecodedColumns<M extends TimestampMode = "number"> {
  timestamps: M extends "bigint" ? BigInt64Array<ArrayBuffer> : Float64Array<ArrayBuffer>;
  values: Float64Array<ArrayBuffer>;
  /** The unit of the timestamps, where it is known. */
  unit?: TimeUnit;
}

/** What a decoder emits under the options `timestamps` (`M`) and `output` (`O`). */
export type Decoded<M extends TimestampMode, O extends OutputMode> = O extends "columns"
  ? DecodedColumns<M>
  : DecodedPoint<M>;

/** Headgate's own format, or that of the Elixir library gorilla_stream. */
export type Format = "headgate" | "gorilla_stream";

/** The figures of one block, from `onBlock` or `inspect`. */
export interface BlockInfo {
  points: number;
  /** Its size with its header. For blocks that share a container, the size when unpacked. */
  bytes: number;
  /** Its least timestamp: a number if that is exact, else a bigint. */
  from: Timestamp;
  /** Its greatest timestamp: a number if that is exact, else a bigint. */
  to: Timestamp;
  /** The name of each column's codec. */
  codecs: { timestamps: string; values: string };
  compression: "none" | "zlib" | "zstd";
}
