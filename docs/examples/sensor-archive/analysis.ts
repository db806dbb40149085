import type { Point } from "headgate/gorilla";

/** A point, with the moving average and variance of the values up to it. */
export interface Reading {
  point: Point<bigint>;
  count: number;
  mean: number;
  variance: number;
  /** Whether the value is over four standard deviations from the recent ones, or not finite. */
  unusual: boolean;
}

export const NO_READING: Reading = {
  point: [0n, 0],
  count: 0,
  mean: 0,
  variance: 0,
  unusual: false,
};

/** About how many values count as recent. */
const WINDOW = 100;

export function assess(last: Reading, point: Point<bigint>): Reading {
  if (!Number.isFinite(point[1])) return { ...last, point, unusual: true };
  const count = last.count + 1;
  const weight = 1 / Math.min(count, WINDOW);
  const gap = point[1] - last.mean;
  return {
    point,
    count,
    mean: last.mean + weight * gap,
    variance: (1 - weight) * (last.variance + weight * gap ** 2),
    unusual: count > WINDOW && gap ** 2 > 16 * last.variance,
  };
}

/** A summary of the finite values. */
export interface Statistics {
  count: number;
  min: number;
  max: number;
  sum: number;
}

export const NO_STATISTICS: Statistics = { count: 0, min: Infinity, max: -Infinity, sum: 0 };

export function summarize(seen: Statistics, { point: [, value] }: Reading): Statistics {
  if (!Number.isFinite(value)) return seen;
  return {
    count: seen.count + 1,
    min: Math.min(seen.min, value),
    max: Math.max(seen.max, value),
    sum: seen.sum + value,
  };
}
