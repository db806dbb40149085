import { finished } from "node:stream/promises";
import { CsvError, parse } from "csv-parse";
import { InputError } from "./dialect.js";
import { CSV_OPTIONS, type Layout, widthOf } from "./layout.js";
import type { Row } from "./row.js";

/** Reads the rows of a CSV file, a page for each page of its lines. */
export async function* csvRows(
  pages: AsyncIterable<readonly string[]>,
  { columns, delimiter, skip }: Layout,
): AsyncGenerator<Row[]> {
  const rows: Row[] = [];
  let line = skip;
  const parser = parse({
    ...CSV_OPTIONS,
    delimiter,
    max_record_size: 1 << 20,
    on_record(cells, { lines }) {
      line = skip + lines;
      const width = widthOf(cells);
      if (width > columns.names.length) {
        const hint = delimiter === "," ? ". Put a number that has a comma in quotes" : "";
        throw new InputError(
          `the row has ${width} fields, not ${columns.names.length}${hint}`,
          line,
        );
      }
      if (width > 0)
        rows.push({ line, cells: cells.map((cell) => cell.trim()), columns, delimiter });
      return null;
    },
  });
  const ended = finished(parser.resume());
  ended.catch(() => {}); // It is awaited below.

  try {
    // The title is cut off here, so that a stray quote in it cannot swallow rows.
    let title = skip;
    for await (const page of pages) {
      const text = page.slice(title).map((line) => `${line}\n`);
      title = 0;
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
