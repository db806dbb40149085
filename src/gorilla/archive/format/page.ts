// A page of the index, which lists data frames.
import type { FieldReader } from "../../format/fields.js";
import { type Pointer, readOptionalPointer, readPointer, writePointer } from "./common-fields.js";
import { readRange, type TimeRange, writeRange } from "./common-fields.js";
import type { FieldWriter } from "./field-writer.js";
import { MAX_FRAME_COLUMNS, MAX_SECTION_SERIES } from "./limits.js";

/** Where a frame of points is, and the time that it covers. */
export interface Location extends TimeRange {
  readonly frame: Pointer;
  /** The frame whose last clock the first columns use, if they come before any clock. */
  readonly clockFrame: Pointer | undefined;
}

/** @param ids - The series in the frame, in rising order, each once. */
export function writeLocation(fields: FieldWriter, location: Location, ids: number[]): void {
  writePointer(fields, location.frame);
  writePointer(fields, location.clockFrame);
  writeRange(fields, location);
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

/** The frames of a page that hold the series `id`. */
export function* readLocations(fields: FieldReader, id: number): Generator<Location> {
  while (fields.remaining > 0) {
    const frame = readPointer(fields);
    const clockFrame = readOptionalPointer(fields);
    const range = readRange(fields);
    let holdsSeries = false;
    let end = 0;
    for (let runs = fields.size(MAX_FRAME_COLUMNS, "runs of series"); runs > 0; runs--) {
      const start = end + fields.size(MAX_SECTION_SERIES, "series");
      end = start + fields.size(MAX_SECTION_SERIES, "series");
      holdsSeries ||= id >= start && id < end;
    }
    if (holdsSeries) yield { frame, clockFrame, ...range };
  }
}
