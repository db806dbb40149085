import type { Block } from "./block.js";
import { DecodeError } from "./errors.js";
import type { DecodedColumns, DecodedPoint, TimestampMode, TimeUnit } from "./types.js";
import {
  extent,
  LAYOUT,
  highWord,
  isLess,
  joinWords,
  lowWord,
  type Words,
  wordsOf,
} from "./words.js";

const { HIGH, LOW } = LAYOUT;

export type AnyColumns = DecodedColumns<TimestampMode>;

/** Both bounds are inclusive, and in the unit of the block. */
export interface DecodeSettings {
  readonly bigint: boolean;
  readonly from: bigint;
  readonly to: bigint;
}

export function allocateColumns(count: number, { bigint }: DecodeSettings): AnyColumns {
  return {
    timestamps: bigint ? new BigInt64Array(count) : new Float64Array(count),
    values: new Float64Array(count),
  };
}

/** A result has a `unit` only where that is known. */
export function withUnit<T extends object>(result: T, unit: TimeUnit | undefined): T {
  return unit ? Object.assign(result, { unit }) : result;
}

export function pointAt(columns: AnyColumns, index: number): DecodedPoint<TimestampMode> {
  return [columns.timestamps[index], columns.values[index]];
}

/** Whether all of a block's time range lies between `from` and `to`. */
export function isWithin({ min, max }: Block, { from, to }: DecodeSettings): boolean {
  return min >= from && max <= to;
}

/**
 * The points between `from` and `to` of a block that overlaps them.
 *
 * @param room - Columns to decode into, which the result shares. Without them it has its own.
 */
export function decodeBlock(block: Block, settings: DecodeSettings, room?: AnyColumns): AnyColumns {
  const columns = room ?? allocateColumns(block.count, settings);
  const kept = rowsOf(columns, 0, decodeBlockInto(block, settings, columns, 0));
  if (room || kept === columns) return kept;
  return { timestamps: kept.timestamps.slice(), values: kept.values.slice() };
}

/** Decodes to row `start`, where the whole block must fit, and returns how many points are kept. */
export function decodeBlockInto(
  block: Block,
  settings: DecodeSettings,
  columns: AnyColumns,
  start: number,
): number {
  const { min, max } = block;
  const { timestamps: rows, values: floats } = rowsOf(columns, start, block.count);
  const values = wordsOf(floats);
  const whole = isWithin(block, settings);
  // If this fails, the long way names the cause.
  if (whole && rows instanceof Float64Array && block.decodeNumbers?.(rows, values))
    return block.count;

  const timestamps = wordsOf(rows);
  decodeWords(block, timestamps, values);
  // Otherwise the conversion to numbers sees every timestamp, and spares this pass.
  if (settings.bigint || !whole) {
    const [least, greatest] = extent(timestamps);
    if (least < min || greatest > max) throw outOfRange(block);
  }
  const { from, to } = settings;
  const count = whole
    ? block.count
    : keepBetween(timestamps, values, from > min ? from : min, to < max ? to : max);
  if (columns.timestamps instanceof Float64Array) {
    convertToNumbers(columns.timestamps.subarray(start, start + count), block);
  }
  return count;
}

function rowsOf(columns: AnyColumns, start: number, count: number): AnyColumns {
  if (count === columns.values.length) return columns;
  return {
    timestamps: columns.timestamps.subarray(start, start + count),
    values: columns.values.subarray(start, start + count),
  };
}

/** A block's least and greatest timestamp. Only decoding tells those of gorilla_stream. */
export function timeRange(block: Block): [min: bigint, max: bigint] {
  if (block.format === "headgate") return [block.min, block.max];
  const timestamps = new Int32Array(2 * block.count);
  decodeWords(block, timestamps, new Int32Array(2 * block.count));
  return extent(timestamps);
}

function decodeWords(block: Block, timestamps: Words, values: Words): void {
  if (block.decode(timestamps, values)) return;
  throw new DecodeError("CORRUPT", block.offset, `the block does not hold ${block.count} points`);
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
function convertToNumbers(column: Float64Array, block: Block): void {
  const words = wordsOf(column);
  const { min, max } = block;
  const least = Math.max(Number(min), Number.MIN_SAFE_INTEGER);
  const greatest = Math.min(Number(max), Number.MAX_SAFE_INTEGER);
  for (let i = 0, end = column.length; i < end; i++) {
    const high = words[2 * i + HIGH];
    const low = words[2 * i + LOW];
    const timestamp = high * 2 ** 32 + (low >>> 0);
    if (timestamp < least || timestamp > greatest) throw unreadable(joinWords(high, low), block);
    column[i] = timestamp;
  }
}

function unreadable(timestamp: bigint, block: Block): DecodeError {
  if (timestamp < block.min || timestamp > block.max) return outOfRange(block);
  const problem = `the timestamp ${timestamp} does not fit a number. Read with timestamps: "bigint".`;
  return new DecodeError("UNSAFE_TIMESTAMP", block.offset, problem);
}

function outOfRange({ offset }: Block): DecodeError {
  return new DecodeError("CORRUPT", offset, "a timestamp lies outside its block's time range");
}
