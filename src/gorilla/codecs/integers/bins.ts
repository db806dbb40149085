import { log2 } from "../numbers.js";
import { scratch } from "../scratch.js";
import { fillBuckets, SHORT_LIST } from "./buckets.js";
import { type Bin, Grouping, groupSample, rangeWithin, scatter } from "./sample.js";

export const MAX_BINS = 256;
const QUANTILES = 48;
const CELLS = 2048;
/** Marks a cell that has an edge in it. */
const SPLIT = 255;
const SAMPLE_SIZE = 256;
/** Once a longer merge costs this many bits more than the best, still longer ones are not tried. */
const HOPELESS = 120;
const SLOTS = 128;

// Fixed tables, for the reason given in `scratch.ts`.
const edges = /* @__PURE__ */ new Float64Array(SLOTS);
const counts = /* @__PURE__ */ new Int32Array(SLOTS);
const lowers = /* @__PURE__ */ new Float64Array(SLOTS);
const uppers = /* @__PURE__ */ new Float64Array(SLOTS);
const cells = /* @__PURE__ */ new Uint8Array(CELLS);
const merged = /* @__PURE__ */ new Uint8Array(MAX_BINS);
const cheapest = /* @__PURE__ */ new Float64Array(MAX_BINS + 1);
const starts = /* @__PURE__ */ new Int32Array(MAX_BINS + 1);

/** Chooses bins for a column, and fills `symbols` with the bin of each item. */
export function chooseBins(items: Float64Array, symbols: Uint8Array): Bin[] {
  if (items.length <= SHORT_LIST) return binsByBucket(items, symbols);
  return binsByHistogram(items, symbols) ?? binsBySample(items, symbols);
}

function binsByBucket(items: Float64Array, symbols: Uint8Array): Bin[] {
  const fine = fillBuckets(items, symbols);
  const bins = mergeBins(fine, items.length);
  for (let at = 0, symbol = 0; at < fine.length; at++) {
    if (fine[at].lower > bins[symbol].upper) symbol++;
    merged[at] = symbol;
  }
  renumber(symbols);
  return bins;
}

/** Gives none if the items lie too far apart to count each integer, or form too many groups. */
function binsByHistogram(items: Float64Array, symbols: Uint8Array): Bin[] | undefined {
  const range = rangeWithin(items, 2 * items.length);
  if (!range) return undefined;
  const [min, max] = range;
  const histogram = scratch.ints(max - min + 1).fill(0);
  const offsets = scratch.ints(items.length);
  countOffsets(items, min, offsets, histogram);
  const groups = new Grouping(items.length, QUANTILES);
  for (let i = 0, end = histogram.length; i < end; i++) {
    if (histogram[i] > 0) groups.add(min + i, histogram[i]);
  }
  if (groups.bins.length > MAX_BINS) return undefined;
  const bins = mergeBins(groups.bins, items.length);
  bins.forEach(({ lower, upper }, symbol) => histogram.fill(symbol, lower - min, upper - min + 1));
  lookUp(histogram, offsets, symbols);
  return bins;
}

function countOffsets(
  items: Float64Array,
  min: number,
  offsets: Int32Array,
  histogram: Int32Array,
): void {
  for (let i = 0, end = items.length; i < end; i++) {
    histogram[(offsets[i] = (items[i] - min) | 0)]++;
  }
}

function lookUp(table: Int32Array, offsets: Int32Array, symbols: Uint8Array): void {
  for (let i = 0, end = symbols.length; i < end; i++) symbols[i] = table[offsets[i]];
}

function binsBySample(items: Float64Array, symbols: Uint8Array): Bin[] {
  const sample = scratch.floats(SAMPLE_SIZE);
  const stride = items.length / SAMPLE_SIZE;
  for (let i = 0; i < SAMPLE_SIZE; i++) sample[i] = items[scatter(i, stride)];
  setEdges(groupSample(sample, QUANTILES));
  const tail = SAMPLE_SIZE >> 6;
  fillSlots(items, symbols, sample[tail], sample[SAMPLE_SIZE - 1 - tail]);

  const fine: Bin[] = [];
  for (let at = 0; at < SLOTS; at++) {
    if (counts[at] > 0) fine.push({ lower: lowers[at], upper: uppers[at], count: counts[at] });
  }
  const bins = mergeBins(fine, items.length);
  for (let at = 0, symbol = 0; at < SLOTS; at++) {
    if (counts[at] > 0 && lowers[at] > bins[symbol].upper) symbol++;
    merged[at] = symbol;
  }
  renumber(symbols);
  return bins;
}

/** Most items find their slot through a grid over the bulk of the sample, and the rest search. */
function fillSlots(
  items: Float64Array,
  slots: Uint8Array,
  gridStart: number,
  gridEnd: number,
): void {
  const density = CELLS / (gridEnd - gridStart + 1);
  cells.fill(0);
  for (let at = 1; edges[at] < Infinity; at++) {
    const cell = Math.floor((edges[at] - gridStart) * density);
    cells.fill(at, Math.max(cell + 1, 0));
    if (cell >= 0 && cell < CELLS) cells[cell] = SPLIT;
  }
  counts.fill(0);
  lowers.fill(Infinity);
  uppers.fill(-Infinity);
  for (let i = 0, end = items.length; i < end; i++) {
    const item = items[i];
    const cell = (item - gridStart) * density;
    let at = cell >= 0 && cell < CELLS ? cells[cell | 0] : SPLIT;
    if (at === SPLIT) {
      at = 0;
      for (let bit = 6; bit >= 0; bit--) at |= +(edges[at | (1 << bit)] <= item) << bit;
    }
    slots[i] = at;
    counts[at]++;
    if (item < lowers[at]) lowers[at] = item;
    if (item > uppers[at]) uppers[at] = item;
  }
}

function renumber(symbols: Uint8Array): void {
  for (let i = 0, end = symbols.length; i < end; i++) symbols[i] = merged[symbols[i]];
}

/** Sets where each slot starts. A frequent value and the unsampled tails get their own. */
function setEdges(groups: readonly Bin[]): void {
  edges.fill(Infinity);
  const isSpike = ({ lower, upper, count }: Bin): boolean => lower === upper && count > 1;
  let count = 1;
  edges[count++] = groups[0].lower;
  for (let i = 1; i < groups.length && count < SLOTS - 3; i++) {
    const [left, right] = [groups[i - 1], groups[i]];
    if (isSpike(left)) edges[count++] = left.upper + 1;
    if (isSpike(right)) edges[count++] = right.lower;
    else if (!isSpike(left))
      edges[count++] = left.upper + Math.ceil((right.lower - left.upper) / 2);
  }
  edges[count] = groups[groups.length - 1].upper + 1;
}

/** Joins neighbours wherever that saves more in the table than it costs in the items. */
function mergeBins(fine: readonly Bin[], total: number): Bin[] {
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
