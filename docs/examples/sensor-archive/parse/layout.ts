import { parse } from "csv-parse/sync";
import { type Columns, findColumns, pairColumns } from "./columns.js";
import { InputError } from "./dialect.js";
import { looksLikeTimestamp } from "./timestamp.js";

/** Where a CSV file keeps its data. */
export interface Layout extends Columns {
  delimiter: string;
  /** The number of lines above the first row of data. */
  skip: number;
  width: number;
}

export const CSV_OPTIONS = { trim: true, relax_quotes: true, relax_column_count: true };

// Commas come last, since they also occur inside numbers and dates.
const DELIMITERS = ["\t", ";", "|", ","];
const MAX_TITLE_LINES = 100;

/** Works out the layout from a file's first lines, passing over any title. */
export function findLayout(head: readonly string[]): Layout {
  const above: string[][] = [];
  let firstNumber: { skip: number; delimiter: string; cells: string[] } | undefined;

  for (const [skip, text] of head.slice(0, MAX_TITLE_LINES).entries()) {
    const splits = DELIMITERS.map((delimiter) => ({ delimiter, cells: split(text, delimiter) }));
    for (const { delimiter, cells } of splits) {
      const columns = findColumns(cells, skip + 1);
      if (columns) return { ...columns, delimiter, skip: skip + 1, width: cells.length };
    }
    const { delimiter, cells } = splits.find(({ cells }) => cells.length > 1) ?? splits[3];
    const numbers = cells.filter(looksLikeTimestamp).length;
    if (numbers > 0) firstNumber ??= { skip, delimiter, cells };
    // One number may be a date in a title. Two are data, which no later header may hide.
    if (numbers > 1) break;
    if (!firstNumber && cells.length > 0) above.push(cells);
  }

  // Without the usual header, only a file of two columns is clear.
  if (firstNumber?.cells.length !== 2) {
    throw new InputError(
      "expected a header that names the columns timestamp and value, or just those two columns",
      (firstNumber?.skip ?? 0) + 1,
    );
  }
  const names = above.at(-1) ?? [];
  const columns = names.length === 2 ? pairColumns(names) : { timestamp: 0, value: 1 };
  return { ...columns, delimiter: firstNumber.delimiter, skip: firstNumber.skip, width: 2 };
}

/** The number of fields, not counting empty ones at the end. */
export function widthOf(cells: string[]): number {
  return cells.findLastIndex((cell) => cell.trim() !== "") + 1;
}

function split(text: string, delimiter: string): string[] {
  try {
    const [cells = []] = parse(text, { ...CSV_OPTIONS, delimiter });
    return cells.slice(0, widthOf(cells)).map((cell) => cell.trim());
  } catch {
    return []; // Not a row under this delimiter.
  }
}
