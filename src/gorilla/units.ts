import type { TimeRange } from "./time-range.js";
import type { Timestamp, TimeUnit } from "./types.js";
import { MAX_INT64, MIN_INT64 } from "./words.js";

/** From the coarsest to the finest. Their ids in a file count from 1. */
export const TIME_UNITS: readonly TimeUnit[] = ["s", "ms", "us", "ns"];

export const NANOSECONDS = { s: 1_000_000_000n, ms: 1_000_000n, us: 1000n, ns: 1n };

/** The last timestamp in the unit `to` that is not after `timestamp`. */
export function floorIn(timestamp: bigint, from: TimeUnit, to: TimeUnit): bigint {
  const nanoseconds = timestamp * NANOSECONDS[from];
  return nanoseconds / NANOSECONDS[to] - (nanoseconds % NANOSECONDS[to] < 0n ? 1n : 0n);
}

/** The first timestamp in the unit `to` that is not before `timestamp`. */
export function ceilIn(timestamp: bigint, from: TimeUnit, to: TimeUnit): bigint {
  return -floorIn(-timestamp, from, to);
}

/** The same instant in another unit, unless 64 bits of that unit cannot hold it. */
export function exactlyIn(timestamp: bigint, from: TimeUnit, to: TimeUnit): bigint | undefined {
  const nanoseconds = timestamp * NANOSECONDS[from];
  const converted = nanoseconds / NANOSECONDS[to];
  const isExact = converted * NANOSECONDS[to] === nanoseconds;
  return isExact && converted >= MIN_INT64 && converted <= MAX_INT64 ? converted : undefined;
}

/**
 * A range that covers `range` in the unit `to`, as far as 64 bits reach. Where either unit is unknown,
 * they count as one.
 */
export function rangeIn(range: TimeRange, from?: TimeUnit, to?: TimeUnit): TimeRange {
  if (!from || !to || from === to) return range;
  return { min: clamp(floorIn(range.min, from, to)), max: clamp(ceilIn(range.max, from, to)) };
}

function clamp(timestamp: bigint): bigint {
  return timestamp < MIN_INT64 ? MIN_INT64 : timestamp > MAX_INT64 ? MAX_INT64 : timestamp;
}

export function finestUnit(units: readonly (TimeUnit | undefined)[]): TimeUnit | undefined {
  return TIME_UNITS.filter((unit) => units.includes(unit)).at(-1);
}

/** Unlike `instanceof`, this also holds for a date from another realm. */
export function isDate(value: unknown): value is Date {
  return typeof value === "object" && Object.prototype.toString.call(value) === "[object Date]";
}

/** A number if that is exact, else the bigint. */
export function toTimestamp(timestamp: bigint): Timestamp {
  return Number.isSafeInteger(Number(timestamp)) ? Number(timestamp) : timestamp;
}
