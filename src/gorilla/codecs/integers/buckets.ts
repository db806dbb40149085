// Sorts a short list roughly, in one pass: into buckets that widen with the distance from its middle.
import { log2 } from "../numbers.js";
import type { Bin } from "./sample.js";

/** A list up to this long pays for only a few bins, so a full sort would find no better ones. */
export const SHORT_LIST = 256;

const BUCKETS = 256;
const MIDDLE = BUCKETS / 2;
/** What a sample's own histogram flatters it by, for each bucket in use. */
const BITS_PER_BUCKET = 2;

const counts = /* @__PURE__ */ new Int32Array(BUCKETS);
const lowers = /* @__PURE__ */ new Float64Array(BUCKETS);
const uppers = /* @__PURE__ */ new Float64Array(BUCKETS);
const places = /* @__PURE__ */ new Uint8Array(BUCKETS);
const single = /* @__PURE__ */ new Float32Array(1);
const singleBits = /* @__PURE__ */ ((): Int32Array => new Int32Array(single.buffer))();

/** Each power of two has two buckets, told by a float's exponent and the first bit after it. */
function bucketOf(distance: number): number {
  single[0] = distance;
  const sign = singleBits[0] >> 31;
  const rank = ((singleBits[0] >> 22) & 511) - 253;
  // Only a distance of 0 has a negative rank.
  return MIDDLE + ((rank & ~(rank >> 31)) ^ sign) - sign;
}

/** The logarithm of how many integers a bucket spans. */
function widthBits(bucket: number): number {
  return Math.max((Math.abs(bucket - MIDDLE) - 3) >> 1, 0);
}

/** An item near the median: the median of three medians of three. */
function middleOf(items: Float64Array): number {
  const around = (first: number): number =>
    median(probe(items, first), probe(items, first + 3), probe(items, first + 6));
  return median(around(0), around(1), around(2));
}

function probe(items: Float64Array, ninth: number): number {
  return items[(((2 * ninth + 1) * items.length) / 18) | 0];
}

function median(a: number, b: number, c: number): number {
  return Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
}

/** About how many bits an item would take if binned. */
export function bucketEntropy(items: Float64Array): number {
  const { length } = items;
  const middle = middleOf(items);
  counts.fill(0);
  for (let i = 0; i < length; i++) counts[bucketOf(items[i] - middle)]++;
  let bits = 0;
  for (let bucket = 0, left = length; left > 0; bucket++) {
    const count = counts[bucket];
    if (count === 0) continue;
    bits += count * (widthBits(bucket) - log2(count)) + BITS_PER_BUCKET;
    left -= count;
  }
  return log2(length) + bits / length;
}

/** The buckets in use, each narrowed to its items. Fills `symbols` with each item's place among them. */
export function fillBuckets(items: Float64Array, symbols: Uint8Array): Bin[] {
  const { length } = items;
  const middle = middleOf(items);
  counts.fill(0);
  for (let i = 0; i < length; i++) {
    const item = items[i];
    const bucket = (symbols[i] = bucketOf(item - middle));
    const isFirst = counts[bucket]++ === 0;
    if (isFirst || item < lowers[bucket]) lowers[bucket] = item;
    if (isFirst || item > uppers[bucket]) uppers[bucket] = item;
  }
  const bins: Bin[] = [];
  for (let bucket = 0, left = length; left > 0; bucket++) {
    const count = counts[bucket];
    if (count === 0) continue;
    places[bucket] = bins.length;
    bins.push({ lower: lowers[bucket], upper: uppers[bucket], count });
    left -= count;
  }
  for (let i = 0; i < length; i++) symbols[i] = places[symbols[i]];
  return bins;
}
