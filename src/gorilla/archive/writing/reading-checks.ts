import { describe } from "../../../core/helpers/options.js";
import { pointProblem } from "../../point-checks.js";
import { MAX_INT64, MIN_INT64 } from "../../words.js";
import { encodeName } from "../format/common-fields.js";
import { MAX_NAME_BYTES } from "../format/limits.js";

// Each check returns its problem, if there is one.

export function readingProblem(reading: unknown): string | undefined {
  if (!Array.isArray(reading) || reading.length !== 3) {
    const found = Array.isArray(reading) ? `an array of ${reading.length}` : describe(reading);
    return `expected [series, timestamp, value], got ${found}`;
  }
  const name: unknown = reading[0];
  if (typeof name !== "string") return `the series must be a string, got ${describe(name)}`;
  return timeProblem(reading[1]) ?? valueProblem(reading[2]);
}

export function nameProblem(name: string): string | undefined {
  if (name.length > MAX_NAME_BYTES || encodeName(name).length > MAX_NAME_BYTES) {
    return `the name of its series is longer than ${MAX_NAME_BYTES} bytes of UTF-8`;
  }
  if (!/\p{Surrogate}/u.test(name)) return undefined;
  return "the name of its series has a lone surrogate, which UTF-8 cannot hold";
}

/** Unlike `instanceof`, this also holds for a date from another realm. */
export function isDate(value: unknown): value is Date {
  return typeof value === "object" && Object.prototype.toString.call(value) === "[object Date]";
}

function timeProblem(time: unknown): string | undefined {
  if (isDate(time)) return Number.isNaN(time.getTime()) ? "the Date is invalid" : undefined;
  if (pointProblem(time, 0) === undefined) return undefined;
  return `the timestamp must be a safe integer, a signed 64-bit bigint or a Date, got ${describe(time)}`;
}

function valueProblem(value: unknown): string | undefined {
  if (typeof value === "number") return undefined;
  if (typeof value === "bigint" && value >= MIN_INT64 && value <= MAX_INT64) return undefined;
  return `the value must be a number or a signed 64-bit bigint, got ${describe(value)}`;
}
