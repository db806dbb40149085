import { describe } from "../core/helpers/options.js";
import type { ColumnsInput, TimeUnit } from "./types.js";
import { isDate, TIME_UNITS } from "./units.js";
import { MAX_INT64, MIN_INT64 } from "./words.js";

// What the encoder throws and `validate` reports. Each check returns its problem, if there is one.

export function isColumns(input: unknown): input is ColumnsInput {
  return typeof input === "object" && input !== null && "timestamps" in input;
}

/** Whether the input is a series at all. */
export function seriesProblem(series: unknown): string | undefined {
  if (isColumns(series)) {
    const { timestamps, values, unit } = series;
    return (
      columnProblem("timestamps", timestamps) ??
      columnProblem("values", values) ??
      unitProblem(unit)
    );
  }
  const iterable = series as Iterable<unknown> | null;
  if (typeof iterable === "object" && typeof iterable?.[Symbol.iterator] === "function")
    return undefined;
  return `Expected [timestamp, value] points or { timestamps, values }, got ${describe(series)}`;
}

export function lengthProblem({ timestamps, values }: ColumnsInput): string | undefined {
  if (timestamps.length === values.length) return undefined;
  return `the columns differ in length (timestamps ${timestamps.length}, values ${values.length})`;
}

export function pairProblem(point: unknown): string | undefined {
  if (Array.isArray(point) && point.length === 2) return undefined;
  return shapeProblem("[timestamp, value]", point);
}

/** The problem with what should have been an array of the form `shape`. */
export function shapeProblem(shape: string, input: unknown): string {
  const isBytes = ArrayBuffer.isView(input) || input instanceof ArrayBuffer;
  if (isBytes || typeof input === "string") {
    return (
      `expected ${shape}, got ${isBytes ? "bytes" : describe(input)}. Parse the input first, as in ` +
      `from(body).pipe(ndjson(), map((row) => ${shape.replace(/\w+/g, "row.$&")})).`
    );
  }
  const found = Array.isArray(input) ? `an array of ${input.length}` : describe(input);
  return `expected ${shape}, got ${found}`;
}

export function pointProblem(timestamp: unknown, value: unknown): string | undefined {
  if (typeof value !== "number") return `the value must be a number, got ${describe(value)}`;
  return timeProblem(timestamp);
}

export function timeProblem(time: unknown): string | undefined {
  if (Number.isSafeInteger(time) || isInt64(time)) return undefined;
  if (isDate(time)) return Number.isNaN(time.getTime()) ? "the Date is invalid" : undefined;
  return `the timestamp must be a safe integer, a signed 64-bit bigint or a Date, got ${describe(time)}`;
}

export function isInt64(value: unknown): boolean {
  return typeof value === "bigint" && value >= MIN_INT64 && value <= MAX_INT64;
}

function columnProblem(name: string, column: ArrayLike<unknown>): string | undefined {
  if (typeof column === "object" && Number.isSafeInteger(column?.length) && column.length >= 0)
    return undefined;
  return `The ${name} column must be an array or a typed array, got ${describe(column)}`;
}

function unitProblem(unit: TimeUnit | undefined): string | undefined {
  if (unit === undefined || TIME_UNITS.includes(unit)) return undefined;
  return `The unit of columns must be one of ${TIME_UNITS.join(", ")}, got ${describe(unit)}`;
}
