import { viewOf } from "./bytes.js";
import { DecodeError } from "./errors.js";
import type { Block } from "./format/frame-reader.js";
import type { ReadSettings } from "./options.js";
import type { DecodedColumns, DecodedPoint, TimestampMode } from "./types.js";
import {
  addToAll,
  extent,
  HIGH,
  highWord,
  isLess,
  joinWords,
  LOW,
  lowWord,
  WORD,
  type Words,
  wordsOf,
} from "./words.js";

export type AnyColumns = DecodedColumns<TimestampMode>;

export function allocateColumns(count: number, { bigint }: ReadSettings): AnyColumns {
  return {
    timestamps: bigint ? new BigInt64Array(count) : new Float64Array(count),
    values: new Float64Array(count),
  };
}

export function pointAt(columns: AnyColumns, index: number): DecodedPoint<TimestampMode> {
  return [columns.timestamps[index], columns.values[index]];
}

/** Whether any of a block's time range lies between `from` and `to`. */
export function overlaps({ header }: Block, { from, to }: ReadSettings): boolean {
  return header.max >= from && header.min <= to;
}

/** Whether all of it does. */
export function isWithin({ header }: Block, { from, to }: ReadSettings): boolean {
  return header.min >= from && header.max <= to;
}

/** The points between `from` and `to` of a block that overlaps them, in columns of their own. */
export function decodeBlock(block: Block, settings: ReadSettings): AnyColumns {
  const columns = allocateColumns(block.header.count, settings);
  const count = decodeBlockInto(block, settings, columns, 0);
  if (count === block.header.count) return columns;
  return { timestamps: columns.timestamps.slice(0, count), values: columns.values.slice(0, count) };
}

/** Decodes to row `start`, where the whole block must fit, and returns how many points are kept. */
export function decodeBlockInto(
  block: Block,
  settings: ReadSettings,
  columns: AnyColumns,
  start: number,
): number {
  const { offset, header, payload } = block;
  const timestamps = wordsOf(columns.timestamps.subarray(start, start + header.count));
  const values = wordsOf(columns.values.subarray(start, start + header.count));
  const split = header.timestampBytes;
  if (
    !header.codecs.timestamps.decode(viewOf(payload.subarray(0, split)), timestamps) ||
    !header.codecs.values.decode(viewOf(payload.subarray(split)), values)
  ) {
    throw new DecodeError("CORRUPT", offset, `the block does not hold ${header.count} points`);
  }
  addToAll(timestamps, header.min);
  const [min, max] = extent(timestamps);
  if (min !== header.min || max !== header.max) {
    throw new DecodeError("CORRUPT", offset, "the block's timestamps differ from its time range");
  }

  const { from, to } = settings;
  const count = isWithin(block, settings)
    ? header.count
    : keepBetween(timestamps, values, from > min ? from : min, to < max ? to : max);
  if (columns.timestamps instanceof Float64Array) {
    convertToNumbers(columns.timestamps.subarray(start, start + count), offset);
  }
  return count;
}

/** Moves the points from `from` to `to` to the front, and counts them. */
function keepBetween(timestamps: Words, values: Words, from: bigint, to: bigint): number {
  const [fromHigh, fromLow, toHigh, toLow] = [
    highWord(from),
    lowWord(from),
    highWord(to),
    lowWord(to),
  ];
  let kept = 0;
  for (let i = 0; i < timestamps.length; i += 2) {
    const high = timestamps[i + HIGH];
    const low = timestamps[i + LOW];
    if (isLess(high, low, fromHigh, fromLow) || isLess(toHigh, toLow, high, low)) continue;
    timestamps[kept + HIGH] = high;
    timestamps[kept + LOW] = low;
    values[kept + HIGH] = values[i + HIGH];
    values[kept + LOW] = values[i + LOW];
    kept += 2;
  }
  return kept / 2;
}

/** Rewrites in place a column whose memory holds 64-bit integers. */
function convertToNumbers(column: Float64Array, offset: number): void {
  const words = wordsOf(column);
  for (let i = 0; i < column.length; i++) {
    const high = words[2 * i + HIGH];
    const low = words[2 * i + LOW];
    const timestamp = high * WORD + (low >>> 0);
    if (Math.abs(timestamp) > Number.MAX_SAFE_INTEGER) {
      const problem = `the timestamp ${joinWords(high, low)} does not fit a number. Read with timestamps: "bigint".`;
      throw new DecodeError("UNSAFE_TIMESTAMP", offset, problem);
    }
    column[i] = timestamp;
  }
}
