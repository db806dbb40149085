// Each value is a scaled integer and a correction in its last bits, or else an exception.
import { below, LAYOUT, type Words, wordsOf } from "../../words.js";
import type { BitReader } from "../bit-reader.js";
import type { BitWriter } from "../bit-writer.js";
import { DELTA } from "../integers/choose-predictor.js";
import { readItems, writeItems } from "../integers/items.js";
import { type ColumnEncoding, planSeries, readSeries, SERIES_LIMIT } from "../integers/series.js";
import { ensure, log2, readNumber, writeNumber } from "../numbers.js";
import { scratch } from "../scratch.js";
import { floatsOf, type Nested, type NestedReader, type ValueHints } from "./nested.js";
import {
  chooseScale,
  DECIMAL,
  factorOf,
  MAX_CORRECTION,
  POWERS_OF_TEN,
  type DecimalScale,
} from "./scale.js";
import { scaleDown, scaleUp, STEP, unitsApart } from "./scale.js";

const { HIGH, LOW } = LAYOUT;

/** Corrections are zigzagged, which leaves this free to mark an exception. */
const EXCEPTION = -1;

export interface DecimalPlan extends ColumnEncoding {
  /** Whether every value is a scaled integer and no more. */
  readonly exact: boolean;
  /** Whether the scale suits so well that coding the bits instead cannot be smaller. */
  readonly snug: boolean;
}

interface Scaled {
  integers: Float64Array;
  corrections: Float64Array;
  exceptions: Words;
  /** How many values have a correction or are exceptions. */
  inexact: number;
}

export function planDecimal(
  column: Words,
  hints: ValueHints,
  nested: Nested,
): DecimalPlan | undefined {
  const scale = chooseScale(floatsOf(column), hints.decimals);
  const { integers, corrections, exceptions, inexact } = applyScale(column, scale);
  if (integers.length <= corrections.length >> 3) return undefined;
  const series = planSeries(integers, hints.counter ? DELTA : undefined);
  const rest = exceptions.length > 0 ? nested(exceptions) : undefined;
  const correctionBits = inexact > 0 ? estimateCorrections(corrections, inexact) : 0;
  const bits = series.bits + correctionBits + (rest?.bits ?? 0);
  return {
    bits,
    exact: inexact === 0,
    snug: bits < 20 * corrections.length && exceptions.length < corrections.length >> 2,
    write(writer) {
      writeScale(writer, scale);
      writeNumber(writer, exceptions.length / 2);
      series.write(writer);
      writer.write(inexact > 0 ? 1 : 0, 1);
      if (inexact > 0) writeItems(writer, corrections);
      rest?.write(writer);
    },
  };
}

function applyScale(column: Words, scale: DecimalScale): Scaled {
  const values = floatsOf(column);
  const { kind } = scale;
  const factor = factorOf(scale);
  const integers = scratch.floats(values.length);
  const corrections = scratch.floats(values.length);
  const exceptions = scratch.ints(column.length);
  const whole = kind === DECIMAL && factor === 1 ? copySmallIntegers(column, integers) : 0;
  if (whole < values.length) corrections.fill(0);
  let count = whole;
  let inexact = 0;
  for (let i = whole; i < values.length; i++) {
    const value = values[i];
    const integer = scaleUp(value, kind, factor);
    const near = scaleDown(integer, kind, factor);
    let fits = Math.abs(integer) < SERIES_LIMIT;
    if (!fits || near !== value || (value === 0 && column[2 * i + HIGH] !== 0)) {
      const units = unitsApart(value, near);
      fits &&= Math.abs(units) <= MAX_CORRECTION;
      corrections[i] = fits ? (units << 1) ^ (units >> 31) : EXCEPTION;
      inexact++;
    }
    if (fits) {
      integers[count++] = integer;
    } else {
      exceptions[2 * (i - count)] = column[2 * i];
      exceptions[2 * (i - count) + 1] = column[2 * i + 1];
    }
  }
  return {
    integers: integers.subarray(0, count),
    corrections,
    exceptions: exceptions.subarray(0, 2 * (values.length - count)),
    inexact,
  };
}

/** Copies values for as long as they are 32-bit integers other than -0, and counts them. */
function copySmallIntegers(column: Words, integers: Float64Array): number {
  const values = floatsOf(column);
  let i = 0;
  for (; i < values.length; i++) {
    const integer = values[i] | 0;
    if (integer !== values[i] || (integer ^ column[2 * i + HIGH]) < 0) break;
    integers[i] = integer;
  }
  return i;
}

function estimateCorrections(corrections: Float64Array, inexact: number): number {
  const { length } = corrections;
  let sizes = 0;
  let seen = 0;
  for (let i = 0; i < length && seen < 32; i++) {
    if (corrections[i] === 0) continue;
    sizes += corrections[i] === EXCEPTION ? 0 : 0.5 + log2(corrections[i]);
    seen++;
  }
  const exact = length - inexact;
  const whichBits = inexact * log2(length / inexact) + exact * log2(length / (exact || 1));
  return whichBits + (inexact * sizes) / seen;
}

function writeScale(writer: BitWriter, { kind, parameter }: DecimalScale): void {
  writer.write(kind, 2);
  if (kind !== STEP) return writer.write(parameter, 5);
  const step = wordsOf(Float64Array.of(parameter));
  writer.write(step[HIGH], 32);
  writer.write(step[LOW], 32);
}

function readScale(reader: BitReader): DecimalScale {
  const kind = reader.read(2);
  if (kind !== STEP) {
    const parameter = reader.read(5);
    ensure(kind < STEP && parameter < POWERS_OF_TEN.length);
    return { kind, parameter };
  }
  const step = scratch.ints(2);
  step[HIGH] = reader.read(32);
  step[LOW] = reader.read(32);
  return { kind, parameter: floatsOf(step)[0] };
}

export function readDecimal(reader: BitReader, column: Words, readNested: NestedReader): void {
  const count = column.length / 2;
  const scale = readScale(reader);
  const { kind } = scale;
  const factor = factorOf(scale);
  const exceptionCount = readNumber(reader, count - 1);
  // The scaled values, and then the exceptions.
  const sources = exceptionCount > 0 ? scratch.ints(column.length) : column;
  const scaled = new Float64Array(sources.buffer, sources.byteOffset, count - exceptionCount);
  readSeries(reader, scaled, kind === DECIMAL ? factor : 1);
  if (kind !== DECIMAL) {
    for (let i = 0; i < scaled.length; i++) scaled[i] = scaleDown(scaled[i], kind, factor);
  }
  if (reader.read(1) === 0) return ensure(exceptionCount === 0);

  const corrections = scratch.floats(count);
  readItems(reader, corrections);
  if (exceptionCount === 0) return applyCorrections(column, corrections);
  readNested(reader, sources.subarray(2 * scaled.length));
  const firstException = 2 * scaled.length;
  ensure(applyWithExceptions(column, corrections, sources, firstException) === firstException);
}

function applyCorrections(column: Words, corrections: Float64Array): void {
  for (let i = 0, at = 0, end = corrections.length; i < end; i++, at = (at + 2) | 0) {
    const code = corrections[i] | 0;
    const units = (code >> 1) ^ -(code & 1);
    const before = column[at + LOW];
    const low = (before + units) | 0;
    column[at + LOW] = low;
    if ((low ^ before) < 0) column[at + HIGH] += (units >> 31) + below(low, units);
  }
}

/**
 * Returns how many words of scaled values it took. A mask chooses each value's source, as a branch
 * could not be predicted.
 */
function applyWithExceptions(
  column: Words,
  corrections: Float64Array,
  sources: Words,
  firstException: number,
): number {
  let scaled = 0;
  let exception = firstException | 0;
  for (let i = 0, at = 0, end = corrections.length; i < end; i++, at = (at + 2) | 0) {
    const code = corrections[i] | 0;
    // Only -1 has its top bit set while its successor has not.
    const isException = (code & ~(code + 1)) >> 31;
    const from = (exception & isException) | (scaled & ~isException);
    exception = (exception + (2 & isException)) | 0;
    scaled = (scaled + (2 & ~isException)) | 0;
    const units = ((code >>> 1) ^ -(code & 1)) & ~isException;
    const before = sources[from + LOW];
    const low = (before + units) | 0;
    column[at + LOW] = low;
    column[at + HIGH] = sources[from + HIGH];
    if ((low ^ before) < 0) column[at + HIGH] += (units >> 31) + below(low, units);
  }
  return scaled;
}
