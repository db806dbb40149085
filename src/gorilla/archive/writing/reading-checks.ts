import { describe } from "../../../core/helpers/options.js";
import { isInt64, lengthProblem, seriesProblem } from "../../point-checks.js";
import { shapeProblem, timeProblem } from "../../point-checks.js";
import { encodeName } from "../format/common-fields.js";
import { MAX_NAME_BYTES } from "../format/limits.js";
import type { SeriesColumnsInput } from "../types.js";

// Each check returns its problem, if there is one.

export function readingProblem(reading: unknown): string | undefined {
  if (!Array.isArray(reading) || reading.length !== 3) {
    return shapeProblem("[series, timestamp, value]", reading);
  }
  return seriesNameProblem(reading[0]) ?? timeProblem(reading[1]) ?? valueProblem(reading[2]);
}

/** Of the columns as a whole. With a row missing somewhere, any pair might be wrong. */
export function columnsProblem(columns: SeriesColumnsInput): string | undefined {
  return seriesProblem(columns) ?? lengthProblem(columns);
}

export function nameProblem(name: string): string | undefined {
  if (name.length > MAX_NAME_BYTES || encodeName(name).length > MAX_NAME_BYTES) {
    return `the name of its series is longer than ${MAX_NAME_BYTES} bytes of UTF-8`;
  }
  if (!/\p{Surrogate}/u.test(name)) return undefined;
  return "the name of its series has a lone surrogate, which UTF-8 cannot hold";
}

function seriesNameProblem(name: unknown): string | undefined {
  return typeof name === "string"
    ? undefined
    : `the series must be a string, got ${describe(name)}`;
}

function valueProblem(value: unknown): string | undefined {
  if (typeof value === "number" || isInt64(value)) return undefined;
  return `the value must be a number or a signed 64-bit bigint, got ${describe(value)}`;
}
