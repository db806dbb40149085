import { describe } from "../core/helpers/options.js";
import type { Timestamp, TimeUnit } from "./types.js";
import { exactlyIn } from "./units.js";

/**
 * What an encoder stores for a valid time, or else the problem with it.
 *
 * @param unit - The file's. Without one, a `Date` is stored as its milliseconds.
 * @param given - The unit of a time that is no `Date`, if it came with one.
 */
export function storedTime(
  time: Timestamp | Date,
  unit: TimeUnit | undefined,
  given: TimeUnit | undefined,
): Timestamp | string {
  if (typeof time === "object") {
    const milliseconds = time.getTime();
    if (!unit || unit === "ms") return milliseconds;
    return exactlyIn(BigInt(milliseconds), "ms", unit) ?? unfit(time.toISOString(), unit);
  }
  if (!given || given === unit) return time;
  if (!unit) {
    return `its unit is "${given}", but the points before it have none. Give the encoder a unit.`;
  }
  return exactlyIn(BigInt(time), given, unit) ?? unfit(`${describe(time)} ${given}`, unit);
}

function unfit(time: string, unit: TimeUnit): string {
  return `the unit "${unit}" cannot hold ${time} exactly. Round it, or choose another unit.`;
}
