import { log2 } from "../numbers.js";
import { scratch } from "../scratch.js";

/** A range of integers that are taken to be equally likely, and how many items lie in it. */
export interface Bin {
  lower: number;
  upper: number;
  count: number;
}

export const MAX_BINS = 256;
const QUANTILES = 56;
const SAMPLE_SIZE = 384;
/** Once a longer merge costs this many bits more than the best, still longer ones are not tried. */
const HOPELESS = 120;

/** Chooses bins for a column, and fills `symbols` with the bin of each item. */
export function chooseBins(items: Float64Array, symbols: Uint8Array): Bin[] {
  let min = items[0];
  let max = min;
  for (let i = 1; i < items.length; i++) {
    const item = items[i];
    if (item < min) min = item;
    if (item > max) max = item;
  }
  return max - min < 2 * items.length
    ? binsByHistogram(items, symbols, min, max - min + 1)
    : binsBySample(items, symbols);
}

function binsByHistogram(
  items: Float64Array,
  symbols: Uint8Array,
  min: number,
  span: number,
): Bin[] {
  const histogram = scratch.ints(span).fill(0);
  for (let i = 0; i < items.length; i++) histogram[(items[i] - min) | 0]++;
  const groups = new Grouping(items.length, QUANTILES);
  for (let i = 0; i < span; i++) if (histogram[i] > 0) groups.add(min + i, histogram[i]);
  const bins = mergeBins(groups.bins, items.length);
  bins.forEach(({ lower, upper }, symbol) => histogram.fill(symbol, lower - min, upper - min + 1));
  for (let i = 0; i < items.length; i++) symbols[i] = histogram[(items[i] - min) | 0];
  return bins;
}

function binsBySample(items: Float64Array, symbols: Uint8Array): Bin[] {
  const sample = scratch.floats(Math.min(items.length, SAMPLE_SIZE));
  const stride = items.length / sample.length;
  for (let i = 0; i < sample.length; i++) sample[i] = items[stride > 1 ? scatter(i, stride) : i];
  const edges = edgesBetween(groupSample(sample, QUANTILES));

  const counts = scratch.ints(MAX_BINS).fill(0);
  const lowers = scratch.floats(MAX_BINS).fill(Infinity);
  const uppers = scratch.floats(MAX_BINS).fill(-Infinity);
  for (let i = 0; i < items.length; i++) {
    const item = items[i];
    // A binary search with no branch to mispredict.
    let at = +(edges[64] <= item) << 6;
    at += +(edges[at + 32] <= item) << 5;
    at += +(edges[at + 16] <= item) << 4;
    at += +(edges[at + 8] <= item) << 3;
    at += +(edges[at + 4] <= item) << 2;
    at += +(edges[at + 2] <= item) << 1;
    at += +(edges[at + 1] <= item);
    symbols[i] = at;
    counts[at]++;
    if (item < lowers[at]) lowers[at] = item;
    if (item > uppers[at]) uppers[at] = item;
  }
  const fine: Bin[] = [];
  for (let at = 0; at < edges.length; at++) {
    if (counts[at] > 0) fine.push({ lower: lowers[at], upper: uppers[at], count: counts[at] });
  }
  const bins = mergeBins(fine, items.length);
  const merged = scratch.bytes(MAX_BINS);
  for (let at = 0, symbol = 0; at < edges.length; at++) {
    if (counts[at] > 0 && lowers[at] > bins[symbol].upper) symbol++;
    merged[at] = symbol;
  }
  for (let i = 0; i < items.length; i++) symbols[i] = merged[symbols[i]];
  return bins;
}

/** Where each of 128 slots starts. A frequent value and the unsampled tails get their own. */
function edgesBetween(groups: readonly Bin[]): Float64Array {
  const edges = scratch.floats(128).fill(Infinity);
  const isSpike = ({ lower, upper, count }: Bin): boolean => lower === upper && count > 1;
  let count = 1;
  edges[count++] = groups[0].lower;
  for (let i = 1; i < groups.length && count < edges.length - 2; i++) {
    const [left, right] = [groups[i - 1], groups[i]];
    if (isSpike(left)) edges[count++] = left.upper + 1;
    if (isSpike(right)) edges[count++] = right.lower;
    else if (!isSpike(left))
      edges[count++] = left.upper + Math.ceil((right.lower - left.upper) / 2);
  }
  edges[count] = groups[groups.length - 1].upper + 1;
  return edges;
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

/** Takes the faster sort of 32-bit integers where it can. */
function sortIntegers(sample: Float64Array): void {
  const small = scratch.ints(sample.length);
  for (let i = 0; i < sample.length; i++) {
    if ((small[i] = sample[i] | 0) !== sample[i]) return void sample.sort();
  }
  sample.set(small.sort());
}

/** Groups ascending values into bins of about equal count, and smaller ones toward the tails. */
class Grouping {
  readonly bins: Bin[] = [];
  private open: Bin | undefined;
  private seen = 0;

  constructor(
    private readonly total: number,
    private readonly quantiles: number,
  ) {}

  add(value: number, count: number): void {
    const fromEnd = Math.min(this.seen, this.total - this.seen);
    const quota = Math.min(this.total / this.quantiles, Math.max(fromEnd / 2, 2));
    this.seen += count;
    if (!this.open || 2 * count >= quota) {
      this.bins.push((this.open = { lower: value, upper: value, count }));
    } else {
      this.open.upper = value;
      this.open.count += count;
    }
    if (this.open.count >= quota || 2 * count >= quota) this.open = undefined;
  }
}

/** Joins neighbours wherever that saves more in the table than it costs in the items. */
function mergeBins(fine: readonly Bin[], total: number): Bin[] {
  const cheapest = scratch.floats(fine.length + 1);
  const starts = scratch.ints(fine.length + 1);
  const totalBits = log2(total);
  cheapest[0] = 0;
  for (let end = 1; end <= fine.length; end++) {
    const { upper } = fine[end - 1];
    let best = Infinity;
    for (let start = end - 1, count = 0; start >= 0; start--) {
      count += fine[start].count;
      const widthBits = log2(upper - fine[start].lower + 1);
      const tableBits = 12 + 2 * widthBits;
      const cost = cheapest[start] + tableBits + count * (totalBits - log2(count) + widthBits);
      if (cost > best + HOPELESS) break;
      if (cost > best) continue;
      best = cost;
      starts[end] = start;
    }
    cheapest[end] = best;
  }
  const bins: Bin[] = [];
  for (let end = fine.length; end > 0; end = starts[end]) {
    let count = 0;
    for (let i = starts[end]; i < end; i++) count += fine[i].count;
    bins.push({ lower: fine[starts[end]].lower, upper: fine[end - 1].upper, count });
  }
  return bins.reverse();
}
