import { below, highWord, joinWords, LAYOUT, lowWord, type Words } from "../words.js";
import type { BitReader } from "./bit-reader.js";
import type { BitWriter } from "./bit-writer.js";
import { type ColumnCodec, columnCodec, readWhole } from "./column-codec.js";
import type { Sparse } from "./integers/items.js";
import {
  isSteady,
  type ColumnEncoding,
  planSeries,
  planSteady,
  readSeries,
  readSteady,
  SERIES_LIMIT,
} from "./integers/series.js";
import { ensure, readNumber, writeNumber } from "./numbers.js";
import { scratch } from "./scratch.js";

const { HIGH, LOW } = LAYOUT;
const WORD = 2 ** 32;

/** Timestamps as the series of steps between them. */
export const deltas: ColumnCodec = {
  .../* @__PURE__ */ columnCodec(2, "deltas", read),
  decodeNumbers: (input, column, min, max) =>
    readWhole(input, (reader) => readNumbers(reader, column, min, max)),
};

/** Gives no plan where a step is too long for a series. */
export function planDeltas(
  column: Words,
  min: bigint,
  clock: Sparse | undefined,
): ColumnEncoding | undefined {
  const first = Number(joinWords(column[HIGH], column[LOW]) - min);
  const steps = clock ? undefined : stepsOf(column);
  if (first >= SERIES_LIMIT || !(clock || steps)) return undefined;
  const series = clock ? planSteady(clock) : steps!.length > 0 ? planSeries(steps!) : undefined;
  const write = (writer: BitWriter): void => {
    writeNumber(writer, first);
    series?.write(writer);
  };
  return { bits: series?.bits ?? 0, write };
}

/** The step from the timestamp at word `i` to the next. It is exact below the series limit. */
function stepAt(column: Words, i: number): number {
  const high = column[i + 2 + HIGH] - column[i + HIGH];
  return high * WORD + ((column[i + 2 + LOW] >>> 0) - (column[i + LOW] >>> 0));
}

function stepsOf(column: Words): Float64Array | undefined {
  const steps = scratch.floats(column.length / 2 - 1);
  for (let i = 0; i < steps.length; i++) {
    if (Math.abs((steps[i] = stepAt(column, 2 * i))) >= SERIES_LIMIT) return undefined;
  }
  return steps;
}

/** The steps of the usual case, in one pass: a regular clock with a few gaps. */
export function asClock(column: Words): Sparse | undefined {
  const length = column.length / 2 - 1;
  const usual = length > 0 ? stepAt(column, length & ~1) : -1;
  if (!(usual >= 0 && usual < SERIES_LIMIT)) return undefined;
  const gaps = scratch.floats((length >> 6) + 1);
  const others = scratch.floats(gaps.length);
  let count = 0;
  for (let start = 0; ; count++) {
    const end = endOfRun(column, start, usual | 0, (usual / WORD) | 0);
    if (end === 2 * length) break;
    others[count] = stepAt(column, end);
    if (!isSteady(count + 1, length) || Math.abs(others[count]) >= SERIES_LIMIT) return undefined;
    gaps[count] = (end - start) / 2;
    start = end + 2;
  }
  return { usual, gaps: gaps.subarray(0, count), others: others.subarray(0, count) };
}

/** The word of the last timestamp that equal steps reach from the one at word `start`. */
function endOfRun(column: Words, start: number, stepLow: number, stepHigh: number): number {
  let high = column[start + HIGH];
  let low = column[start + LOW];
  let i = start + 2;
  for (const end = column.length; i < end; i = (i + 2) | 0) {
    low = (low + stepLow) | 0;
    const nextHigh = (high + stepHigh + below(low, stepLow)) | 0;
    // The last test sends a step that wraps past 2^63 the long way.
    if (column[i + LOW] !== low || column[i + HIGH] !== nextHigh || nextHigh < high) break;
    high = nextHigh;
  }
  return i - 2;
}

/** The timestamps at which a clock's straight runs start and end. They include its least and greatest. */
export function cornersOf(column: Words, { gaps }: Sparse): Words {
  const corners = scratch.ints(4 * gaps.length + 4);
  for (let run = 0, start = 0; run <= gaps.length; run++) {
    const end = run < gaps.length ? start + 2 * (gaps[run] | 0) : column.length - 2;
    corners[4 * run] = column[start];
    corners[4 * run + 1] = column[start + 1];
    corners[4 * run + 2] = column[end];
    corners[4 * run + 3] = column[end + 1];
    start = end + 2;
  }
  return corners;
}

function readNumbers(reader: BitReader, column: Float64Array, min: number, max: number): void {
  column[0] = min + readNumber(reader);
  if (column.length === 1) return ensure(column[0] <= max);
  const clock = readSteady(reader, column.length - 1);
  if (clock) return runClock(clock, column, min, max);
  readSeries(reader, column.subarray(1));
  addUp(column, min, max);
}

/** Turns the steps after the first timestamp into timestamps. */
function addUp(column: Float64Array, min: number, max: number): void {
  for (let i = 0, end = column.length, timestamp = 0; i < end; i++) {
    column[i] = timestamp += column[i];
    if (!(timestamp >= min && timestamp <= max)) ensure(false);
  }
}

/** Continues from the first timestamp. A straight run is in range if both its ends are. */
function runClock(clock: Sparse, column: Float64Array, min: number, max: number): void {
  const { usual, gaps, others } = clock;
  for (let run = 0, start = 0; run <= gaps.length; run++) {
    const end = run < gaps.length ? start + (gaps[run] | 0) : column.length - 1;
    if (run > 0) column[start] = column[start - 1] + others[run - 1];
    fillRun(column, start, end, usual);
    ensure(column[start] >= min && column[start] <= max);
    ensure(column[end] >= min && column[end] <= max);
    start = end + 1;
  }
}

function fillRun(column: Float64Array, start: number, end: number, step: number): void {
  for (let i = start + 1, timestamp = column[start]; i <= end; i++) column[i] = timestamp += step;
}

function read(reader: BitReader, column: Words, origin: bigint): void {
  const steps = scratch.floats(column.length / 2);
  // The first step is from the origin.
  steps[0] = readNumber(reader);
  if (steps.length > 1) readSeries(reader, steps.subarray(1));
  let high = highWord(origin) | 0;
  let low = lowWord(origin) | 0;
  for (let i = 0; i < steps.length; i++) {
    ensure(Math.abs(steps[i]) < SERIES_LIMIT);
    const stepLow = steps[i] | 0;
    low = (low + stepLow) | 0;
    high = (high + Math.floor(steps[i] / WORD) + below(low, stepLow)) | 0;
    column[2 * i + HIGH] = high;
    column[2 * i + LOW] = low;
  }
}
