import { describe } from "../core/helpers/options.js";
import { isColumns, lengthProblem, pairProblem } from "./point-checks.js";
import { pointProblem, seriesProblem } from "./point-checks.js";
import type { Timestamp } from "./types.js";

const MAX_LISTED_ERRORS = 100;

/** What {@link validate} found. */
export interface ValidationReport {
  /** Whether `compress` accepts the input. Unsorted and repeated timestamps are allowed. */
  valid: boolean;
  /** How many points were looked at, good or bad. */
  points: number;
  /** The first 100 errors. One about the input as a whole has the index where reading stopped. */
  errors: { index: number; message: string }[];
  /** How many errors there are in all. */
  errorCount: number;
  /** The good points whose timestamp is less than that of the good point before, if any. */
  unsorted: { count: number; firstIndex: number } | undefined;
  /** The good points whose timestamp any earlier good point has, if any. */
  repeated: { count: number; firstIndex: number } | undefined;
}

/**
 * Reports what `compress` would refuse in a series, and notes unsorted and repeated timestamps.
 * It takes anything and never throws. An iterator is used up. The extra rules of the gorilla_stream
 * format are not checked.
 *
 * @example
 * ```ts
 * import { validate } from "headgate/gorilla";
 *
 * const report = validate({ timestamps: [20, 10, 30], values: [1, 2, null] });
 * console.log(report.valid, report.errors[0].index); // => false 2
 * console.log(report.unsorted); // => { count: 1, firstIndex: 1 }
 * ```
 */
export function validate(series: unknown): ValidationReport {
  const report: ValidationReport = {
    valid: true,
    points: 0,
    errors: [],
    errorCount: 0,
    unsorted: undefined,
    repeated: undefined,
  };
  const timestamps: Timestamp[] = [];
  const indexes: number[] = [];
  const passes = (message: string | undefined): boolean => {
    if (message === undefined) return true;
    report.valid = false;
    if (report.errorCount++ < MAX_LISTED_ERRORS)
      report.errors.push({ index: report.points, message });
    return false;
  };
  const check = (timestamp: Timestamp | Date, value: unknown): void => {
    if (!passes(pointProblem(timestamp, value))) return;
    timestamps.push(timestamp.valueOf());
    indexes.push(report.points);
  };

  try {
    if (!passes(seriesProblem(series))) return report;
    if (isColumns(series)) {
      const count = Math.min(series.timestamps.length, series.values.length);
      for (; report.points < count; report.points++) {
        check(series.timestamps[report.points], series.values[report.points]);
      }
      passes(lengthProblem(series));
    } else {
      for (const point of series as Iterable<[Timestamp, number]>) {
        if (passes(pairProblem(point))) check(point[0], point[1]);
        report.points++;
      }
    }
  } catch (error) {
    passes(`reading the input failed: ${error instanceof Error ? error.message : describe(error)}`);
  }
  noteOrder(report, timestamps, indexes);
  return report;
}

function noteOrder(report: ValidationReport, timestamps: Timestamp[], indexes: number[]): void {
  const note = (kind: "unsorted" | "repeated", row: number): void => {
    const found = (report[kind] ??= { count: 0, firstIndex: indexes[row] });
    found.count++;
    found.firstIndex = Math.min(found.firstIndex, indexes[row]);
  };
  // Unlike ===, these also compare a number with a bigint.
  const compare = (a: number, b: number): number =>
    timestamps[a] < timestamps[b] ? -1 : timestamps[a] > timestamps[b] ? 1 : 0;
  const rows = timestamps.map((_, row) => row);
  for (let row = 1; row < rows.length; row++) if (compare(row, row - 1) < 0) note("unsorted", row);
  if (report.unsorted) rows.sort(compare);
  for (let i = 1; i < rows.length; i++)
    if (compare(rows[i], rows[i - 1]) === 0) note("repeated", rows[i]);
}
