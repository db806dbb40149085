/** How an item is guessed from those before it. Only the error of the guess is stored. */
export interface Predictor {
  readonly kind: number;
  /** The distance for `EARLIER`, and the smoothing as a power of two for `AVERAGE`. */
  readonly parameter: number;
}

export const NONE = 0;
/** The item a fixed distance back. At distance 1 this is a counter's delta. */
export const EARLIER = 1;
/** The line through the last two. */
export const TREND = 2;
/** An exponential moving average, for a level that noise hides. */
export const AVERAGE = 3;

/** Writes the error of each guess to `errors`. Items before the first count as 0. */
export function subtractPrediction(
  { kind, parameter }: Predictor,
  items: Float64Array,
  errors: Float64Array,
): void {
  const { length } = items;
  if (kind === EARLIER) {
    const lag = parameter | 0;
    for (let i = 0; i < lag && i < length; i++) errors[i] = items[i];
    for (let i = lag; i < length; i++) errors[i] = items[i] - items[i - lag];
  } else if (kind === TREND) {
    for (let i = 0, last = 0, slope = 0; i < length; i++) {
      const change = items[i] - last;
      errors[i] = change - slope;
      slope = change;
      last = items[i];
    }
  } else if (kind === AVERAGE) {
    const rate = 1 / (1 << parameter);
    for (let i = 0, sum = 0; i < length; i++) {
      sum += errors[i] = items[i] - Math.floor(sum * rate);
    }
  } else {
    errors.set(items);
  }
}

/**
 * Turns errors back into items, in place, and each item into `(item * factor + base) / denominator`.
 * One loop does both, because each step of a prediction waits for the last and leaves time to spare.
 */
export function restore(
  { kind, parameter }: Predictor,
  items: Float64Array,
  factor: number,
  base: number,
  denominator: number,
): void {
  const { length } = items;
  if (kind === EARLIER && parameter === 1) {
    for (let i = 0, last = 0; i < length; i++) {
      last += items[i];
      items[i] = (last * factor + base) / denominator;
    }
  } else if (kind === AVERAGE) {
    const rate = 1 / (1 << parameter);
    for (let i = 0, sum = 0; i < length; i++) {
      const error = items[i];
      items[i] = ((error + Math.floor(sum * rate)) * factor + base) / denominator;
      sum += error;
    }
  } else if (kind === TREND) {
    for (let i = 0, last = 0, slope = 0; i < length; i++) {
      last += slope += items[i];
      items[i] = (last * factor + base) / denominator;
    }
  } else {
    if (kind === EARLIER)
      for (let i = parameter | 0, from = 0; i < length; i++, from++) items[i] += items[from];
    if (factor === 1 && base === 0 && denominator === 1) return;
    for (let i = 0; i < length; i++) items[i] = (items[i] * factor + base) / denominator;
  }
}
