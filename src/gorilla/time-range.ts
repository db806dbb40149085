import { MAX_INT64, MIN_INT64 } from "./words.js";

/** A least and a greatest timestamp. */
export interface TimeRange {
  min: bigint;
  max: bigint;
}

export function widen(range: TimeRange, { min, max }: TimeRange): void {
  if (min < range.min) range.min = min;
  if (max > range.max) range.max = max;
}

/** A range that holds nothing until it is widened. */
export function emptyRange(): TimeRange {
  return { min: MAX_INT64, max: MIN_INT64 };
}
