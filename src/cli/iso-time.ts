import type { TimeUnit } from "../gorilla/types.js";
import { NANOSECONDS, TIME_UNITS } from "../gorilla/units.js";

/** The seconds that a four-digit year can spell. */
const FIRST_SECOND = -62_167_219_200n;
const LAST_SECOND = 253_402_300_799n;

/** ISO 8601 in UTC, with every digit of the unit. Outside the years 0 to 9999, the number. */
export function isoTime(timestamp: bigint, unit: TimeUnit): string {
  const perSecond = NANOSECONDS.s / NANOSECONDS[unit];
  const fraction = ((timestamp % perSecond) + perSecond) % perSecond;
  const seconds = (timestamp - fraction) / perSecond;
  if (seconds < FIRST_SECOND || seconds > LAST_SECOND) return String(timestamp);
  const whole = new Date(Number(seconds) * 1000).toISOString().slice(0, 19);
  if (unit === "s") return `${whole}Z`;
  return `${whole}.${String(fraction).padStart(3 * TIME_UNITS.indexOf(unit), "0")}Z`;
}
