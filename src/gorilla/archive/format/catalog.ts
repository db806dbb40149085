// The catalog of a section, which lists its pages and its series.
import type { FieldReader } from "../../format/fields.js";
import type { TimeRange } from "../../time-range.js";
import { type Pointer, readOptionalPointer, readPointer, writePointer } from "./common-fields.js";
import { encodeName, readName, readRange, writeRange } from "./common-fields.js";
import { FieldWriter } from "./field-writer.js";
import { MAX_SECTION_PAGES, MAX_SECTION_SERIES } from "./limits.js";
import type { PageSummary } from "./page.js";

export interface PageEntry extends PageSummary {
  readonly page: Pointer;
}

export interface SeriesEntry extends TimeRange {
  readonly name: string;
  points: number;
  /** The bytes of its columns, and its part of their clocks. */
  bytes: number;
}

export interface Catalog {
  /** The catalog of the section before. */
  readonly previous: Pointer | undefined;
  readonly pages: readonly PageEntry[];
  /** In the order of their numbers. */
  readonly series: readonly SeriesEntry[];
}

export function writeCatalog({ previous, pages, series }: Catalog): Uint8Array {
  const fields = new FieldWriter();
  writePointer(fields, previous);
  fields.varint(pages.length);
  fields.varint(series.length);
  for (const entry of pages) {
    writePointer(fields, entry.page);
    writeRange(fields, entry);
    fields.varint(entry.firstId);
    fields.varint(entry.lastId);
  }
  for (const entry of series) {
    fields.sized(encodeName(entry.name));
    fields.varint(entry.points);
    writeRange(fields, entry);
    fields.varint(Math.ceil(entry.bytes));
  }
  return fields.take();
}

/** @param admit - Is told the number of entries before they are read, and may throw. */
export function readCatalog(fields: FieldReader, admit?: (entries: number) => void): Catalog {
  const previous = readOptionalPointer(fields);
  const pageCount = fields.size(MAX_SECTION_PAGES, "pages");
  const seriesCount = fields.size(MAX_SECTION_SERIES, "series");
  if (pageCount + seriesCount > fields.remaining) throw fields.malformed();
  admit?.(pageCount + seriesCount);
  const pages = Array.from({ length: pageCount }, () => ({
    page: readPointer(fields),
    ...readRange(fields),
    firstId: fields.size(MAX_SECTION_SERIES, "series"),
    lastId: fields.size(MAX_SECTION_SERIES, "series"),
  }));
  const series = Array.from({ length: seriesCount }, () => {
    const name = readName(fields);
    const points = fields.size(Number.MAX_SAFE_INTEGER, "points");
    const { min, max } = readRange(fields);
    return { name, points, min, max, bytes: fields.size(Number.MAX_SAFE_INTEGER, "bytes") };
  });
  fields.end();
  return { previous, pages, series };
}
