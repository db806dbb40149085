import { checkInteger } from "../../core/helpers/options.js";
import type { Source } from "../../core/source.js";
import { forEach } from "../../sinks/for-each.js";
import type { DecodeSettings } from "../decode-block.js";
import { DecodeError } from "../errors.js";
import { countUpTo } from "../search.js";
import type { TimeRange } from "../time-range.js";
import type { Timestamp, TimestampMode } from "../types.js";
import { toTimestamp } from "../units.js";
import { MAX_INT64, MIN_INT64 } from "../words.js";
import type { Bucket, DecodedSeries } from "./types.js";

const MAX_BUCKETS = 1_000_000;
/** Scaled by this, any number of finite values add up to a finite sum. */
const SCALE = 2 ** -64;

type ValueBlock = DecodedSeries<TimestampMode, "columns">;

export function checkBuckets(buckets: number): number {
  return checkInteger("buckets", buckets, 1, MAX_BUCKETS);
}

/** A bound that is left out is that of the series, but never lies beyond the other bound. */
export function spanOf({ from, to }: DecodeSettings, series: TimeRange): TimeRange {
  const min = from >= MIN_INT64 ? from : series.min < to ? series.min : to;
  const max = to <= MAX_INT64 ? to : series.max;
  return { min, max: max > min ? max : min };
}

/**
 * Sums up the points of a span in equal parts of it.
 *
 * @param read - Gives the points of the span, with timestamps of the type asked for.
 */
export async function summarize(
  span: TimeRange,
  options: { buckets: number; bigint: boolean; signal: AbortSignal | undefined },
  read: (timestamps: TimestampMode) => Source<ValueBlock>,
): Promise<Bucket<TimestampMode>[]> {
  const { buckets, bigint, signal } = options;
  const unsafe = [span.min, span.max].find((end) => typeof toTimestamp(end) === "bigint");
  if (unsafe !== undefined && !bigint) {
    const problem = `the timestamp ${unsafe} does not fit a number. Pass timestamps: "bigint".`;
    throw new DecodeError("UNSAFE_TIMESTAMP", 0, problem);
  }
  const starts = startsOf(span, buckets);
  // Numbers are much faster to compare, and give the same buckets wherever they are exact.
  const totals = new BucketTotals(unsafe === undefined ? starts.map(Number) : starts);
  const blocks = read(unsafe === undefined ? "number" : "bigint");
  await forEach(blocks, (block) => totals.add(block), { signal });
  return starts.map((start, i) => ({ start: bigint ? start : Number(start), ...totals.of(i) }));
}

/** The first whole timestamp of each part. */
function startsOf({ min, max }: TimeRange, buckets: number): bigint[] {
  const [length, parts] = [max - min, BigInt(buckets)];
  return Array.from({ length: buckets }, (_, i) => min + (BigInt(i) * length + parts - 1n) / parts);
}

class BucketTotals {
  readonly #starts: readonly Timestamp[];
  readonly #counts: Float64Array;
  readonly #minima: Float64Array;
  readonly #maxima: Float64Array;
  readonly #sums: Float64Array;
  readonly #scaledSums: Float64Array;

  constructor(starts: readonly Timestamp[]) {
    const column = (value: number): Float64Array => new Float64Array(starts.length).fill(value);
    this.#starts = starts;
    this.#counts = column(0);
    this.#minima = column(Infinity);
    this.#maxima = column(-Infinity);
    this.#sums = column(0);
    this.#scaledSums = column(0);
  }

  add({ timestamps, values }: ValueBlock): void {
    const starts = this.#starts;
    let at = 0;
    for (let i = 0; i < values.length; i++) {
      const value = Number(values[i]);
      if (Number.isNaN(value)) continue;
      const time = timestamps[i];
      const isPast = at + 1 < starts.length && time >= starts[at + 1];
      if (isPast || time < starts[at]) at = countUpTo(starts, time) - 1;
      this.#counts[at]++;
      if (value < this.#minima[at]) this.#minima[at] = value;
      if (value > this.#maxima[at]) this.#maxima[at] = value;
      this.#sums[at] += value;
      this.#scaledSums[at] += value * SCALE;
    }
  }

  of(bucket: number): Omit<Bucket, "start"> {
    const count = this.#counts[bucket];
    if (count === 0) return { count, min: NaN, max: NaN, mean: NaN };
    const [min, max, sum] = [this.#minima[bucket], this.#maxima[bucket], this.#sums[bucket]];
    const mean = Number.isFinite(sum) ? sum / count : this.#scaledSums[bucket] / count / SCALE;
    // Rounding must not put the mean of equal values beside them.
    return { count, min, max, mean: Math.min(Math.max(mean, min), max) };
  }
}
