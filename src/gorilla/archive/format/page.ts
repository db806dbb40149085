// A page of the index, which lists data frames.
import type { FieldReader } from "../../format/fields.js";
import { emptyRange, type TimeRange, widen } from "../../time-range.js";
import { type Pointer, readOptionalPointer, readPointer, writePointer } from "./common-fields.js";
import { readRange, writeRange } from "./common-fields.js";
import { FieldWriter } from "./field-writer.js";
import { MAX_FRAME_COLUMNS, MAX_SECTION_SERIES } from "./limits.js";

/** A reader fetches a whole page to find one frame. */
const PAGE_BYTES = 4096;

/** Where a frame of points is, and the time that it covers. */
export interface Location extends TimeRange {
  readonly frame: Pointer;
  /** The frame whose last clock the first columns use, if they come before any clock. */
  readonly clockFrame: Pointer | undefined;
}

/** The time that a page covers. No series outside the two numbers is in it. */
export interface PageSummary extends TimeRange {
  firstId: number;
  lastId: number;
}

/** Gathers the entries of one page. */
export class PageWriter {
  readonly fields = new FieldWriter();
  readonly summary: PageSummary = { ...emptyRange(), firstId: Infinity, lastId: 0 };

  get isFull(): boolean {
    return this.fields.length >= PAGE_BYTES;
  }

  /** @param ids - The series in the frame. */
  add(location: Location, ids: ReadonlySet<number>): void {
    const { fields, summary } = this;
    const sorted = [...ids].sort((a, b) => a - b);
    writePointer(fields, location.frame);
    writePointer(fields, location.clockFrame);
    writeRange(fields, location);
    writeRuns(fields, sorted);
    widen(summary, location);
    summary.firstId = Math.min(summary.firstId, sorted[0]);
    summary.lastId = Math.max(summary.lastId, sorted[sorted.length - 1]);
  }
}

function writeRuns(fields: FieldWriter, ids: readonly number[]): void {
  const runs: { start: number; end: number }[] = [];
  for (const id of ids) {
    const last = runs.at(-1);
    if (last?.end === id) last.end++;
    else runs.push({ start: id, end: id + 1 });
  }
  fields.varint(runs.length);
  let previousEnd = 0;
  for (const { start, end } of runs) {
    fields.varint(start - previousEnd);
    fields.varint(end - start);
    previousEnd = end;
  }
}

/** The frames of a page that hold a run of series numbers that is wanted. */
export function* readLocations(
  fields: FieldReader,
  wants: (firstId: number, lastId: number) => boolean,
): Generator<Location> {
  while (fields.remaining > 0) {
    const frame = readPointer(fields);
    const clockFrame = readOptionalPointer(fields);
    const range = readRange(fields);
    let isWanted = false;
    let end = 0;
    for (let runs = fields.size(MAX_FRAME_COLUMNS, "runs of series"); runs > 0; runs--) {
      const start = end + fields.size(MAX_SECTION_SERIES, "series");
      end = start + fields.size(MAX_SECTION_SERIES, "series");
      isWanted ||= wants(start, end - 1);
    }
    if (isWanted) yield { frame, clockFrame, ...range };
  }
}
