import { HeadgateError } from "./errors.js";

/** Timers fire at once when given more than this. */
const MAX_DELAY = 2 ** 31 - 1;

/** A short rendering of any value, for error messages. */
export function describe(value: unknown): string {
  if (typeof value === "string") {
    return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  }
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (Array.isArray(value)) return "an array";
  if (typeof value === "object" && value !== null) return "an object";
  return String(value);
}

/** The error for a bad option: its name, its range and the value received. */
export function invalidOption(name: string, range: string, value: unknown): HeadgateError {
  return new HeadgateError("INVALID_OPTION", `${name} must be ${range}, got ${describe(value)}`);
}

/** Checks for an integer from `min` to `max`. */
export function checkInteger(name: string, value: number, min: number, max = Infinity): number {
  if (Number.isSafeInteger(value) && value >= min && value <= max) return value;
  const range = max === Infinity ? `of at least ${min}` : `from ${min} to ${max}`;
  throw invalidOption(name, `an integer ${range}`, value);
}

/** Checks for an integer of at least `min`, or `Infinity` for no limit. */
export function checkLimit(name: string, value: number, min = 1): number {
  if (value === Infinity || (Number.isSafeInteger(value) && value >= min)) return value;
  throw invalidOption(name, `an integer of at least ${min}, or Infinity`, value);
}

/** Checks for a number of milliseconds that a timer can wait. */
export function checkDuration(name: string, value: number, min = 0): number {
  if (typeof value === "number" && value >= min && value <= MAX_DELAY) return value;
  throw invalidOption(name, `from ${min} to ${MAX_DELAY} milliseconds`, value);
}

/** Checks a duration that may be left out or be `Infinity`, and returns `undefined` for both. */
export function checkTimeout(name: string, value: number | undefined, min = 0): number | undefined {
  return value === undefined || value === Infinity ? undefined : checkDuration(name, value, min);
}

export function checkBoolean(name: string, value: boolean): boolean {
  if (typeof value === "boolean") return value;
  throw invalidOption(name, "true or false", value);
}

export function checkChoice<T extends string>(name: string, value: T, choices: readonly T[]): T {
  if (choices.includes(value)) return value;
  throw invalidOption(name, `one of ${choices.map(describe).join(", ")}`, value);
}

export function checkFunction<F>(name: string, value: F): F {
  if (typeof value === "function") return value;
  throw invalidOption(name, "a function", value);
}

export function checkOptionalFunction<F>(name: string, value: F): F {
  return value === undefined ? value : checkFunction(name, value);
}

export function checkSignal(signal: AbortSignal | undefined): AbortSignal | undefined {
  if (signal === undefined || typeof signal?.addEventListener === "function") return signal;
  throw invalidOption("signal", "an AbortSignal", signal);
}

/** Checks that options are an object, which catches `asyncMap(fn, 4)`. */
export function checkOptions<T extends object>(options: T, name = "options"): T {
  if (typeof options === "object" && options !== null) return options;
  throw invalidOption(name, "an object", options);
}
