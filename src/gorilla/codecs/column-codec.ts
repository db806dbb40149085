import type { TimeRange } from "../time-range.js";
import type { Words } from "../words.js";
import { BitReader } from "./bit-reader.js";
import { scratch } from "./scratch.js";

/**
 * One way to store one column of one block, with no state between calls. Values are their Float64
 * bits, and timestamps signed integers. A new codec joins a list in `registry.ts`.
 */
export interface ColumnCodec {
  /** The byte that names it in a block's header. It never changes or gets reused. */
  readonly id: number;
  /** What `inspect` calls it. */
  readonly name: string;
  /**
   * Fills all of `column`. Returns false unless `input` is exactly one such column.
   *
   * @param origin - Known to both sides at no cost: the block's least timestamp, or 0 for values.
   */
  decode(input: DataView, column: Words, origin: bigint): boolean;
  /** A shorter way to timestamps as numbers, for a block whose range is safe. It checks that range. */
  decodeNumbers?(input: DataView, column: Float64Array, min: number, max: number): boolean;
}

/** @param read - Throws a `RangeError` for a malformed column. */
export function columnCodec(
  id: number,
  name: string,
  read: (reader: BitReader, column: Words, origin: bigint) => void,
): ColumnCodec {
  return {
    id,
    name,
    decode: (input, column, origin) => readWhole(input, (reader) => read(reader, column, origin)),
  };
}

/** Whether `read` accepts `input`, and uses all of it. */
export function readWhole(input: DataView, read: (reader: BitReader) => void): boolean {
  scratch.reset();
  const reader = new BitReader(input, (length) => scratch.bytes(length));
  try {
    read(reader);
  } catch (error) {
    if (error instanceof RangeError) return false;
    throw error;
  }
  return reader.atEnd();
}

/** The shorter way to timestamps as numbers, where their codec has one and their range is safe. */
export function numberDecoder(
  { decodeNumbers }: ColumnCodec,
  { min, max }: TimeRange,
): ((input: DataView, column: Float64Array) => boolean) | undefined {
  const isSafe = min >= Number.MIN_SAFE_INTEGER && max <= Number.MAX_SAFE_INTEGER;
  if (!isSafe || !decodeNumbers) return undefined;
  return (input, column) => decodeNumbers(input, column, Number(min), Number(max));
}
