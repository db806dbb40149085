import { log2 } from "../numbers.js";
import { scratch } from "../scratch.js";
import { bucketEntropy } from "./buckets.js";
import { AVERAGE, EARLIER, NONE, type Predictor, subtractPrediction, TREND } from "./predictors.js";
import { scatter } from "./sample.js";

export const PLAIN: Predictor = { kind: NONE, parameter: 0 };
export const DELTA: Predictor = { kind: EARLIER, parameter: 1 };
const SMOOTH: readonly Predictor[] = [
  { kind: TREND, parameter: 0 },
  { kind: AVERAGE, parameter: 1 },
  { kind: AVERAGE, parameter: 2 },
  { kind: AVERAGE, parameter: 3 },
];

/** The sample is runs of neighbours. The start of each only warms the predictor up. */
const RUNS = 20;
const WARM_UP = 8;
const MEASURED = 10;
const RUN = WARM_UP + MEASURED;
/** How many neighbours must recur for a series to count as repeating. */
const REPEAT_LENGTH = 12;
const MAX_PERIOD = 2048;

/** A predictor, and about how many bits an item takes under it. */
export interface Choice {
  predictor: Predictor;
  bits: number;
}

/** Chooses from a sample. With `only`, it just measures that predictor. */
export function choosePredictor(items: Float64Array, only?: Predictor): Choice {
  const measure = (predictor: Predictor, errors = sampleErrors(items, predictor)): Choice => ({
    predictor,
    bits: bucketEntropy(errors),
  });
  if (only) return measure(only);

  const deltas = sampleErrors(items, DELTA);
  // Measuring a sample is the costly part, so of the smooth ones only the closest gets that far.
  let closest: [Predictor, Float64Array] | undefined;
  let least = magnitude(deltas);
  for (const predictor of SMOOTH) {
    const errors = sampleErrors(items, predictor);
    const size = magnitude(errors);
    if (size < least) [least, closest] = [size, [predictor, errors]];
  }
  const choices = [measure(PLAIN), measure(DELTA, deltas)];
  // A needless delta can cost half as much again, and a missed one costs little when this close.
  choices[1].bits += Math.min(0.03 * choices[1].bits, 0.15);
  if (closest) choices.push(measure(...closest));
  const period = findPeriod(items);
  if (period > 1) {
    const { predictor, bits } = measure({ kind: EARLIER, parameter: period });
    choices.push({ predictor, bits: bits + ((choices[0].bits + 1) * period) / items.length });
  }
  return choices.reduce((best, choice) => (choice.bits < best.bits ? choice : best));
}

function sampleErrors(items: Float64Array, predictor: Predictor): Float64Array {
  const { length } = items;
  if (length <= RUNS * RUN) {
    const errors = scratch.floats(length);
    subtractPrediction(predictor, items, errors);
    return errors;
  }
  const sample = scratch.floats(RUNS * MEASURED);
  if (predictor.kind === NONE || predictor.kind === EARLIER) {
    const lag = predictor.parameter;
    const stride = (length - lag) / sample.length;
    for (let i = 0; i < sample.length; i++) {
      const at = scatter(i, stride);
      sample[i] = lag > 0 ? items[at + lag] - items[at] : items[at];
    }
    return sample;
  }
  const run = scratch.floats(RUN);
  const errors = scratch.floats(RUN);
  for (let r = 0, filled = 0; r < RUNS; r++) {
    const start = Math.floor(((r + 0.5) * (length - RUN)) / RUNS);
    for (let i = 0; i < RUN; i++) run[i] = items[start + i] - items[start];
    subtractPrediction(predictor, run, errors);
    for (let i = WARM_UP; i < RUN; i++) sample[filled++] = errors[i];
  }
  return sample;
}

/** The sum of the errors' logarithms, taken of products that are too short to overflow. */
function magnitude(errors: Float64Array): number {
  let sum = 0;
  let product = 1;
  for (let i = 0, end = errors.length; i < end; i++) {
    product *= 1 + Math.abs(errors[i]);
    if (product < 2 ** 64) continue;
    sum += log2(product);
    product = 1;
  }
  return sum + log2(product);
}

/** The distance at which a varied stretch near the end occurs exactly once more, or 0. */
function findPeriod(items: Float64Array): number {
  let start = items.length - REPEAT_LENGTH;
  while (start > 0 && items[start] === items[start + 1]) start--;
  const first = items[start];
  const second = items[start + 1];
  for (
    let at = start - 2, earliest = Math.max(start - Math.min(items.length >> 1, MAX_PERIOD), 0);
    at >= earliest;
    at--
  ) {
    if (items[at] !== first || items[at + 1] !== second) continue;
    let same = 2;
    while (same < REPEAT_LENGTH && items[at + same] === items[start + same]) same++;
    if (same === REPEAT_LENGTH) return start - at;
  }
  return 0;
}
