// Integers in order: less a base, over their common divisor, and less a prediction.
import type { BitReader } from "../bit-reader.js";
import type { BitWriter } from "../bit-writer.js";
import { readNumber, readSigned, writeNumber, writeSigned } from "../numbers.js";
import { scratch } from "../scratch.js";
import { choosePredictor, PLAIN } from "./choose-predictor.js";
import { asSparse, readItems, readSparse, type Sparse, writeItems, writeSparse } from "./items.js";
import {
  restore,
  AVERAGE,
  EARLIER,
  NONE,
  type Predictor,
  subtractPrediction,
} from "./predictors.js";

/** Items stay below this in magnitude, which keeps every error and range exact in a double. */
export const SERIES_LIMIT = 2 ** 50;
const MAX_SMOOTHING = 8;
/** How a steady series starts: a base of 0, a divisor of 1, no predictor and a sparse list. */
const STEADY_HEAD = 0b1_1_00_0;
const STEADY_HEAD_BITS = 5;

/** A way to write a column, with its likely size. The last steps are left until it is chosen. */
export interface ColumnEncoding {
  readonly bits: number;
  write(writer: BitWriter): void;
}

/** Plans a series that is not empty. It takes the items over as working memory. */
export function planSeries(items: Float64Array, hint?: Predictor): ColumnEncoding {
  const steady = asSparse(items);
  if (steady && isSteady(steady.others.length, items.length)) return planSteady(steady);
  const first = items[0];
  const divisor = commonDivisor(items, first);
  // Predictions start from 0. Items near it can stay as they are, which saves a pass on each side.
  const base = divisor === 1 && Math.abs(first) < 256 ? 0 : first;
  if (divisor > 1) for (let i = 0; i < items.length; i++) items[i] = (items[i] - base) / divisor;
  else if (base !== 0) for (let i = 0; i < items.length; i++) items[i] -= base;
  const { predictor, bits } = choosePredictor(items, hint);
  return {
    bits: bits * items.length,
    write(writer) {
      writeHead(writer, base, divisor, predictor);
      if (predictor.kind === NONE) return writeItems(writer, items);
      const errors = scratch.floats(items.length);
      subtractPrediction(predictor, items, errors);
      writeItems(writer, errors);
    },
  };
}

/** Whether a series departs from its usual item so seldom that no predictor could pay. */
export function isSteady(departures: number, length: number): boolean {
  return departures <= length >> 6;
}

export function planSteady(items: Sparse): ColumnEncoding {
  return {
    bits: 24 * items.others.length,
    write(writer) {
      writeHead(writer, 0, 1, PLAIN);
      writeSparse(writer, items);
    },
  };
}

function writeHead(
  writer: BitWriter,
  base: number,
  divisor: number,
  { kind, parameter }: Predictor,
): void {
  writeSigned(writer, base);
  writeNumber(writer, divisor - 1);
  writer.write(kind, 2);
  if (kind === EARLIER || kind === AVERAGE) writeNumber(writer, parameter - 1);
}

/** @param denominator - Divides every item, in the same pass. */
export function readSeries(reader: BitReader, items: Float64Array, denominator = 1): void {
  const base = readSigned(reader);
  const divisor = readNumber(reader) + 1;
  const kind = reader.read(2);
  const limit = kind === EARLIER ? items.length : MAX_SMOOTHING;
  const parameter = kind === EARLIER || kind === AVERAGE ? readNumber(reader, limit - 1) + 1 : 0;
  readItems(reader, items);
  restore({ kind, parameter }, items, divisor, base, denominator);
}

/** Reads a series as `planSteady` writes it, without spelling it out. Any other is left unread. */
export function readSteady(reader: BitReader, length: number): Sparse | undefined {
  if (reader.peek() >>> (32 - STEADY_HEAD_BITS) !== STEADY_HEAD) return undefined;
  reader.skip(STEADY_HEAD_BITS);
  return readSparse(reader, length);
}

function commonDivisor(items: Float64Array, base: number): number {
  let divisor = 0;
  let inverse = 0;
  for (let i = 1; i < items.length && divisor !== 1; i++) {
    let rest = Math.abs(items[i] - base);
    // Far faster than a remainder, and only ever wrong by sending a multiple the long way.
    if (Math.floor(rest * inverse + 0.5) * divisor === rest) continue;
    while (rest > 0) [divisor, rest] = [rest, divisor % rest];
    inverse = 1 / divisor;
  }
  return divisor || 1;
}
