import { describe } from "../core/helpers/options.js";
import type { Columns, Timestamp } from "./types.js";
import { MAX_INT64, MIN_INT64 } from "./words.js";

// What the encoder throws and `validate` reports. Each check returns its problem, if there is one.

export function isColumns(input: unknown): input is Columns {
  return typeof input === "object" && input !== null && "timestamps" in input;
}

/** Whether the input is a series at all. */
export function seriesProblem(series: unknown): string | undefined {
  if (isColumns(series)) {
    return columnProblem("timestamps", series.timestamps) ?? columnProblem("values", series.values);
  }
  const iterable = series as Iterable<unknown> | null;
  if (typeof iterable === "object" && typeof iterable?.[Symbol.iterator] === "function")
    return undefined;
  return `Expected [timestamp, value] points or { timestamps, values }, got ${describe(series)}`;
}

export function lengthProblem({ timestamps, values }: Columns): string | undefined {
  if (timestamps.length === values.length) return undefined;
  return `the columns differ in length (timestamps ${timestamps.length}, values ${values.length})`;
}

export function pairProblem(point: unknown): string | undefined {
  if (Array.isArray(point) && point.length === 2) return undefined;
  const found = Array.isArray(point) ? `an array of ${point.length}` : describe(point);
  return `expected [timestamp, value], got ${found}`;
}

export function pointProblem(timestamp: unknown, value: unknown): string | undefined {
  if (typeof value !== "number") return `the value must be a number, got ${describe(value)}`;
  if (isTimestamp(timestamp)) return undefined;
  return `the timestamp must be a safe integer or a signed 64-bit bigint, got ${describe(timestamp)}`;
}

function isTimestamp(timestamp: unknown): timestamp is Timestamp {
  if (typeof timestamp === "bigint") return timestamp >= MIN_INT64 && timestamp <= MAX_INT64;
  return Number.isSafeInteger(timestamp);
}

function columnProblem(name: string, column: ArrayLike<unknown>): string | undefined {
  if (typeof column === "object" && Number.isSafeInteger(column?.length) && column.length >= 0)
    return undefined;
  return `The ${name} column must be an array or a typed array, got ${describe(column)}`;
}
