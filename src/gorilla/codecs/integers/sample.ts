import { bitLength } from "../numbers.js";
import { scratch } from "../scratch.js";

const starts = /* @__PURE__ */ new Int32Array(128);

/** A range of integers that are taken to be equally likely, and how many items lie in it. */
export interface Bin {
  lower: number;
  upper: number;
  count: number;
}

/** A place in the `i`th stretch of `stride` items, uneven so that no period of the data hides. */
export function scatter(i: number, stride: number): number {
  return ((i + ((i * 633) & 1023) / 1024) * stride) | 0;
}

/** Sorts a sample in place, and groups it into about `quantiles` bins. */
export function groupSample(sample: Float64Array, quantiles: number): Bin[] {
  const groups = new Grouping(sample.length, quantiles);
  sortIntegers(sample);
  for (let start = 0, end = 1; start < sample.length; start = end++) {
    while (end < sample.length && sample[end] === sample[start]) end++;
    groups.add(sample[start], end - start);
  }
  return groups.bins;
}

/** The least and greatest item, unless they are `limit` or more apart. */
export function rangeWithin(
  items: Float64Array,
  limit: number,
): [min: number, max: number] | undefined {
  let min = items[0];
  let max = min;
  for (let i = 1, end = items.length; i < end; i++) {
    const item = items[i];
    if (item >= min && item <= max) continue;
    if (item < min) min = item;
    else max = item;
    if (max - min >= limit) return undefined;
  }
  return [min, max];
}

/** A radix sort where the range allows, which is several times faster than the built-in one. */
function sortIntegers(sample: Float64Array): void {
  const range = rangeWithin(sample, 2 ** 31);
  if (!range) return void sample.sort();
  const [min, max] = range;
  const { length } = sample;
  let from = scratch.ints(length);
  let to = scratch.ints(length);
  for (let i = 0; i < length; i++) from[i] = sample[i] - min;
  for (let shift = 0; shift < bitLength(max - min); shift += 7, [from, to] = [to, from]) {
    starts.fill(0);
    for (let i = 0; i < length; i++) starts[(from[i] >> shift) & 127]++;
    for (let digit = 1; digit < 128; digit++) starts[digit] += starts[digit - 1];
    for (let i = length - 1; i >= 0; i--) to[--starts[(from[i] >> shift) & 127]] = from[i];
  }
  for (let i = 0; i < length; i++) sample[i] = from[i] + min;
}

/** Groups ascending values into bins of about equal count, and smaller ones toward the tails. */
export class Grouping {
  readonly #total: number;
  readonly #quantiles: number;
  readonly bins: Bin[] = [];
  #open: Bin | undefined;
  #seen = 0;

  constructor(total: number, quantiles: number) {
    this.#total = total;
    this.#quantiles = quantiles;
  }

  add(value: number, count: number): void {
    const fromEnd = Math.min(this.#seen, this.#total - this.#seen);
    const quota = Math.min(this.#total / this.#quantiles, Math.max(fromEnd / 2, 2));
    this.#seen += count;
    if (!this.#open || 2 * count >= quota) {
      this.bins.push((this.#open = { lower: value, upper: value, count }));
    } else {
      this.#open.upper = value;
      this.#open.count += count;
    }
    if (this.#open.count >= quota || 2 * count >= quota) this.#open = undefined;
  }
}
