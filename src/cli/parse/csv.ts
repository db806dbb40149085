import { finished } from "node:stream/promises";
import { CsvError, parse } from "csv-parse";
import { InputError } from "./dialect.js";
import type { Layout } from "./layout.js";
import type { Row } from "./row.js";
import { CSV_OPTIONS, SPACES, widthOf, withTabs } from "./split.js";
import { zoneAbove } from "./time/zone-hints.js";

/** Reads the rows of a CSV file, a page for each page of its lines. */
export async function* csvRows(
  pages: AsyncIterable<readonly string[]>,
  layout: Layout,
): AsyncGenerator<Row[]> {
  const { delimiter, skip } = layout;
  const isSpaced = delimiter === SPACES;
  const rows: Row[] = [];
  let line = skip;
  const parser = parse({
    ...CSV_OPTIONS,
    delimiter: isSpaced ? "\t" : delimiter,
    max_record_size: 1 << 20,
    on_record(cells, { lines }) {
      line = skip + lines;
      if (widthOf(cells) > 0) rows.push(rowOf(cells, line, layout));
      return null;
    },
  });
  const ended = finished(parser.resume());
  ended.catch(() => {}); // It is awaited below.

  try {
    // The title is cut off here, so that a stray quote in it cannot swallow rows.
    let title = skip;
    for await (const page of pages) {
      const text = page.slice(title).map((line) => `${isSpaced ? withTabs(line) : line}\n`);
      title = Math.max(title - page.length, 0);
      if (await new Promise((done) => parser.write(text.join(""), done))) break;
      yield rows.splice(0);
    }
    if (parser.writable) parser.end();
    // The rows before a fault come first, since one of them may have an earlier fault.
    await Promise.allSettled([ended]);
    yield rows;
    await ended;
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new InputError("a quote is misplaced or never closed", line + 1);
  } finally {
    parser.destroy();
  }
}

function rowOf(cells: string[], line: number, layout: Layout): Row {
  const { columns, delimiter } = layout;
  const aside = line > layout.headerEnd ? asideOfRecord(cells, layout) : undefined;
  const [width, expected] = [widthOf(cells), columns.names.length];
  // Between spaces, a missing cell would move the others into the wrong columns.
  const isShort = delimiter === SPACES && width < expected && /^\d/.test(cells[0]);
  if (!aside && (width > expected || isShort)) {
    const hint = delimiter === "," ? ". Put a number that has a comma in quotes" : "";
    throw new InputError(`the row has ${width} fields, not ${expected}${hint}`, line);
  }
  return { line, cells, columns, delimiter, aside };
}

function asideOfRecord(cells: string[], { top, columns }: Layout): Row["aside"] {
  const first = cells[0].trim().replace(/^\uFEFF"?|"$/g, "");
  const isSame = (line: readonly string[]): boolean =>
    line.length === widthOf(cells) && line.every((cell, i) => i === 0 || cell === cells[i].trim());
  if (top.get(first)?.some(isSame)) return "header";
  if (!first.startsWith("#") || /^[+-]?\d/.test(cells[columns.time.indexes[0]] ?? "")) return;
  // A comment that speaks of a zone may change the meaning of the rows after it.
  return /^#(\s|[a-z]+$)/.test(first) && !zoneAbove([cells]) ? "comment" : undefined;
}
