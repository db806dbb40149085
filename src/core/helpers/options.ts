import { HeadgateError } from "./errors.js";
import { MAX_DELAY } from "./limits.js";
import { isFunction } from "./promises.js";

/** A short rendering of any value, for error messages. */
export function describe(value: unknown): string {
  if (typeof value === "string") {
    return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  }
  if (typeof value === "bigint") return `${value}n`;
  if (isFunction(value)) return "a function";
  if (Array.isArray(value)) return "an array";
  return typeof value === "object" && value ? "an object" : String(value);
}

/** What went wrong, for a message that cannot pass the reason itself on. */
export function describeFailure(reason: unknown): string {
  return reason instanceof Error ? String(reason) : describe(reason);
}

/** The error for a bad option: its name, its range and the value received. */
export function invalidOption(name: string, range: string, value: unknown): HeadgateError {
  return new HeadgateError("INVALID_OPTION", `${name} must be ${range}, got ${describe(value)}`);
}

/** The error for a callback that returned something else than `range`. */
export function invalidResult(name: string, range: string, value: unknown): HeadgateError {
  return new HeadgateError(
    "INVALID_RESULT",
    `${name} must return ${range}, got ${describe(value)}`,
  );
}

/** Returns `value` if it is `valid`. `range` continues "`name` must be …". */
export function check<T>(name: string, value: T, valid: unknown, range: string): T {
  if (valid) return value;
  throw invalidOption(name, range, value);
}

/** Checks for an integer from `min` to `max`. */
export function checkInteger(name: string, value: number, min: number, max = Infinity): number {
  if (Number.isSafeInteger(value) && value >= min && value <= max) return value;
  const range = max === Infinity ? `of at least ${min}` : `from ${min} to ${max}`;
  throw invalidOption(name, `an integer ${range}`, value);
}

/** Checks for an integer of at least `min`, or `Infinity` for no limit. */
export function checkLimit(name: string, value: number, min = 1): number {
  if (value === Infinity || (Number.isInteger(value) && value >= min)) return value;
  throw invalidOption(name, `an integer of at least ${min}, or Infinity`, value);
}

/** Checks for a number of milliseconds that a timer can wait. */
export function checkDuration(name: string, value: number, min = 0): number {
  if (typeof value === "number" && value >= min && value <= MAX_DELAY) return value;
  throw invalidOption(name, `from ${min} to ${MAX_DELAY} milliseconds`, value);
}

/** Checks a duration that may be left out or be `Infinity`, and returns `undefined` for both. */
export function checkTimeout(
  name: string,
  value: number = Infinity,
  min?: number,
): number | undefined {
  return value === Infinity ? undefined : checkDuration(name, value, min);
}

export function checkBoolean(name: string, value: boolean): boolean {
  return check(name, value, typeof value === "boolean", "true or false");
}

export function checkChoice<T extends string>(name: string, value: T, choices: readonly T[]): T {
  if (choices.includes(value)) return value;
  throw invalidOption(name, `one of ${choices.map(describe).join(", ")}`, value);
}

export function checkFunction<F>(name: string, value: F): F {
  return check(name, value, isFunction(value), "a function");
}

export function checkOptionalFunction<F>(name: string, value: F): F {
  return value === undefined ? value : checkFunction(name, value);
}

export function checkSignal(signal: AbortSignal | undefined): AbortSignal | undefined {
  const valid = signal === undefined || isFunction(signal?.addEventListener);
  return check("signal", signal, valid, "an AbortSignal");
}

/** Checks that options are an object, which catches `asyncMap(fn, 4)`. */
export function checkOptions<T extends object>(options: T, name = "options"): T {
  return check(name, options, typeof options === "object" && options, "an object");
}
