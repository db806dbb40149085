import { log2 } from "../numbers.js";
import { scratch } from "../scratch.js";
import { type Bin, Grouping, groupSample, rangeOf, scatter } from "./sample.js";

export const MAX_BINS = 256;
const QUANTILES = 48;
const CELLS = 2048;
/** Marks a cell that has an edge in it. */
const SPLIT = 255;
const SAMPLE_SIZE = 256;
/** Once a longer merge costs this many bits more than the best, still longer ones are not tried. */
const HOPELESS = 120;

/** Chooses bins for a column, and fills `symbols` with the bin of each item. */
export function chooseBins(items: Float64Array, symbols: Uint8Array): Bin[] {
  const [min, max] = rangeOf(items);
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
  const offsets = scratch.ints(items.length);
  for (let i = 0, end = items.length; i < end; i++)
    histogram[(offsets[i] = (items[i] - min) | 0)]++;
  const groups = new Grouping(items.length, QUANTILES);
  for (let i = 0; i < span; i++) if (histogram[i] > 0) groups.add(min + i, histogram[i]);
  const bins = mergeBins(groups.bins, items.length);
  bins.forEach(({ lower, upper }, symbol) => histogram.fill(symbol, lower - min, upper - min + 1));
  for (let i = 0, end = items.length; i < end; i++) symbols[i] = histogram[offsets[i]];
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
  // Most items find their slot through a grid over the bulk of the sample, and the rest search.
  const gridStart = sample[sample.length >> 6];
  const density = CELLS / (sample[sample.length - 1 - (sample.length >> 6)] - gridStart + 1);
  const cells = scratch.bytes(CELLS).fill(0);
  for (let at = 1; edges[at] < Infinity; at++) {
    const cell = Math.floor((edges[at] - gridStart) * density);
    cells.fill(at, Math.max(cell + 1, 0));
    if (cell >= 0 && cell < CELLS) cells[cell] = SPLIT;
  }
  for (let i = 0, end = items.length; i < end; i++) {
    const item = items[i];
    const cell = (item - gridStart) * density;
    let at = cell >= 0 && cell < CELLS ? cells[cell | 0] : SPLIT;
    if (at === SPLIT) {
      at = 0;
      for (let bit = 6; bit >= 0; bit--) at |= +(edges[at | (1 << bit)] <= item) << bit;
    }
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
  for (let i = 1; i < groups.length && count < edges.length - 3; i++) {
    const [left, right] = [groups[i - 1], groups[i]];
    if (isSpike(left)) edges[count++] = left.upper + 1;
    if (isSpike(right)) edges[count++] = right.lower;
    else if (!isSpike(left))
      edges[count++] = left.upper + Math.ceil((right.lower - left.upper) / 2);
  }
  edges[count] = groups[groups.length - 1].upper + 1;
  return edges;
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
