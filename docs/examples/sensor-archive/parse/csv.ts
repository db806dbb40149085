import { pipeline } from "node:stream";
import { CsvError, parse } from "csv-parse";
import { map, type Source } from "headgate";
import type { Row } from "./columns.js";
import { InputError } from "./dialect.js";
import { CSV_OPTIONS, type Layout, widthOf } from "./layout.js";

/** Reads the rows of a CSV file from pages of its lines. */
export async function* csvRows(
  pages: Source<readonly string[]>,
  layout: Layout,
): AsyncGenerator<Row> {
  const { delimiter, skip, width } = layout;
  let lastLine = skip;
  const parser = parse({
    ...CSV_OPTIONS,
    delimiter,
    max_record_size: 1 << 20,
    on_record: (cells, { lines }) => [String((lastLine = skip + lines)), ...cells],
  });
  // The title is cut off here, so that a stray quote in it cannot swallow rows.
  const text = pages.pipe(map((page, index) => `${page.slice(index ? 0 : skip).join("\n")}\n`));
  pipeline(text, parser, () => {}); // A failure also ends the loop below, which reports it.

  try {
    for await (const [number, ...cells] of parser as AsyncIterable<string[]>) {
      const line = Number(number);
      const found = widthOf(cells);
      if (found === 0) continue;
      if (found > width) {
        const hint = delimiter === "," ? ". Put a number that has a comma in quotes" : "";
        throw new InputError(`the row has ${found} fields, not ${width}${hint}`, line);
      }
      const field = (index: number): string => cells[index]?.trim() ?? "";
      yield { line, timestamp: field(layout.timestamp), value: field(layout.value), delimiter };
    }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new InputError("a quote is misplaced or never closed", lastLine + 1);
  }
}
