import { LAYOUT } from "../../words.js";
import { SERIES_LIMIT } from "../integers/series.js";
import { log2 } from "../numbers.js";
import { scratch } from "../scratch.js";

const { HIGH, LOW } = LAYOUT;

/** How an integer `k` stands for a value. */
export interface DecimalScale {
  readonly kind: number;
  /** The decimal places, or for `STEP` the step. */
  readonly parameter: number;
}

/** `k / 10^places`, as parsed from text. */
export const DECIMAL = 0;
/** The same, rounded to a 32-bit float. */
export const SINGLE = 1;
/** `k * step`, as from an analogue-to-digital converter. */
export const STEP = 2;

/** The powers of ten that a double holds exactly. */
// prettier-ignore
export const POWERS_OF_TEN: readonly number[] = [
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17,
  1e18, 1e19, 1e20, 1e21, 1e22,
];
/** The most units in the last place by which a value may differ from its scaled form. */
export const MAX_CORRECTION = 2 ** 20;

const SAMPLE_SIZE = 40;
/** About what a value costs when no scale suits it. */
const UNSCALED_BITS = 54;
/** A scale that leaves more bits than this has probably not found the data's own grid. */
const SUSPECT_BITS = 30;
/** The search for a step ends once this many more values have missed it than shared it. */
const MAX_MISSES = 6;

export function factorOf({ kind, parameter }: DecimalScale): number {
  return kind === STEP ? parameter : POWERS_OF_TEN[parameter];
}

export function scaleUp(value: number, kind: number, factor: number): number {
  return Math.floor((kind === STEP ? value / factor : value * factor) + 0.5);
}

export function scaleDown(integer: number, kind: number, factor: number): number {
  if (kind === STEP) return integer * factor;
  return kind === SINGLE ? Math.fround(integer / factor) : integer / factor;
}

const pair = /* @__PURE__ */ new Float64Array(2);
const pairWords = /* @__PURE__ */ ((): Int32Array => new Int32Array(pair.buffer))();

/** The bit pattern of `value` less that of `near`. It is exact when small. */
export function unitsApart(value: number, near: number): number {
  pair[0] = value;
  pair[1] = near;
  const high = pairWords[HIGH] - pairWords[2 + HIGH];
  return high * 2 ** 32 + ((pairWords[LOW] >>> 0) - (pairWords[2 + LOW] >>> 0));
}

interface Fit {
  scale: DecimalScale;
  bits: number;
  /** The share of the sample that needs a correction, or is an exception. */
  inexact: number;
}

/** The scale that suits a sample of the values best. `decimals` is tried first. */
export function chooseScale(values: Float64Array, decimals: number | undefined): DecimalScale {
  const sample = sampleOf(values);
  const hinted = decimals === undefined ? undefined : fit(sample, DECIMAL, decimals);
  if (hinted?.inexact === 0) return hinted.scale;

  let best = fitPlaces(sample, DECIMAL);
  if (best.inexact > 0) best = better(best, fit(sample, STEP, 1 / factorOf(best.scale)));
  if (best.bits > SUSPECT_BITS) {
    if (sample.every((value) => Math.fround(value) === value)) {
      best = better(best, fitPlaces(sample, SINGLE));
    }
    best = better(best, fit(sample, STEP, commonStep(sample)));
  }
  return best.scale;
}

/** Finite magnitudes above zero, since any scale suits zero and none suits the rest. */
function sampleOf(values: Float64Array): Float64Array {
  const sample = scratch.floats(Math.min(values.length, SAMPLE_SIZE));
  const stride = values.length / sample.length;
  let count = 0;
  for (let i = 0; i < sample.length; i++) {
    for (let at = Math.floor(i * stride), end = Math.floor((i + 1) * stride); at < end; at++) {
      const magnitude = Math.abs(values[at]);
      if (!(magnitude > 0 && magnitude < Infinity)) continue;
      sample[count++] = magnitude;
      break;
    }
  }
  return sample.subarray(0, count);
}

function better(a: Fit, b: Fit): Fit {
  return b.bits < a.bits ? b : a;
}

function fitPlaces(sample: Float64Array, kind: number): Fit {
  let best = fit(sample, kind, 0);
  for (let places = 1; places < POWERS_OF_TEN.length && best.inexact > 0; places++) {
    const next = fit(sample, kind, places);
    if (best.bits < SUSPECT_BITS && next.bits > best.bits + 6) break;
    best = better(best, next);
  }
  return best;
}

function fit(sample: Float64Array, kind: number, parameter: number): Fit {
  const scale = { kind, parameter };
  const factor = factorOf(scale);
  let bits = 0;
  let inexact = 0;
  for (let i = 0; i < sample.length; i++) {
    const integer = scaleUp(sample[i], kind, factor);
    const error = errorOf(sample[i], scaleDown(integer, kind, factor));
    const fits = integer < SERIES_LIMIT && error <= MAX_CORRECTION;
    bits += fits ? log2(1 + integer) : UNSCALED_BITS;
    if (fits && error > 0) bits += 1.5 * log2(1 + 2 * error);
    if (!fits || error > 0) inexact++;
  }
  const count = sample.length || 1;
  return { scale, bits: bits / count, inexact: inexact / count };
}

/** The size of the correction that a magnitude needs. Most need none, or are far out of reach. */
function errorOf(magnitude: number, near: number): number {
  if (near === magnitude) return 0;
  const isFar = Math.abs(magnitude - near) > magnitude * (MAX_CORRECTION / 2 ** 51);
  return isFar ? Infinity : Math.abs(unitsApart(magnitude, near));
}

/** Euclid's algorithm with a tolerance. A value that shares no useful step is passed over. */
function commonStep(sample: Float64Array): number {
  let step = sample[0];
  for (let i = 0, lead = 0; i < sample.length && lead > -MAX_MISSES; i++) {
    const value = sample[i];
    const larger = Math.max(value, step);
    let [divisor, rest] = [larger, Math.min(value, step)];
    while (rest > larger * 2 ** -32) {
      const remainder = divisor % rest;
      [divisor, rest] = [rest, Math.min(remainder, rest - remainder)];
    }
    const refined = larger / Math.round(larger / divisor);
    const isMultiple = (of: number): boolean =>
      Math.abs(of - Math.round(of / refined) * refined) < of * 2 ** -44;
    const isShared = isMultiple(value) && isMultiple(step) && value / refined < 2 ** 21;
    if (isShared) step = refined;
    lead += isShared ? 1 : -1;
  }
  return step;
}
