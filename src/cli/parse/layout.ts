import { assignColumns, type ColumnRoles, findTime } from "./columns.js";
import { InputError } from "./dialect.js";
import { findTableStart } from "./header.js";
import { kindOf, ROWS_SAMPLED } from "./profile.js";
import { DELIMITERS, SPACES, splitLine } from "./split.js";
import type { ReadingOptions } from "./time/time-layout.js";

/** Where a CSV file keeps its data, and how to read it. */
export interface Layout {
  columns: ColumnRoles;
  delimiter: string;
  /** The number of lines down to the column names. */
  skip: number;
  /** The number of lines above the data. */
  headerEnd: number;
  /** The cells of those lines, by the first cell. They come again where files were joined. */
  top: ReadonlyMap<string, readonly string[][]>;
}

const MAX_LENGTH_SAMPLED = 1 << 18;
const MIN_LINES_SAMPLED = 30;

/** Works out the layout from a file's first lines. What the options say is not searched for. */
export function findLayout(lines: readonly string[], options: ReadingOptions): Layout {
  const head = enoughOf(lines, options.skip ?? 0);
  const { delimiter, names: header, skip } = findTableStart(head, options);
  const line = header ? skip : skip + 1;
  const below = head.slice(skip).map((text, index) => splitLine(text, index, delimiter).cells);
  const isRow = (cells: string[]) => cells.some((cell) => kindOf(cell, options.pattern) !== "text");
  const start = below.findIndex(isRow);
  const captions = start < 0 ? [] : below.slice(0, start);
  const rows = below.filter(isRow).slice(0, ROWS_SAMPLED);
  const names = header ?? namesForRows(rows, options, line);
  // What --skip passes over is still searched for a zone, which would otherwise be lost in silence.
  const above = head
    .slice(0, header ? skip - 1 : skip)
    .map((text) => cellsOfTitle(text, delimiter));

  const time = findTime({ names, line, above, captions, rows }, options);
  const headerEnd = skip + captions.length;
  const top = new Map<string, string[][]>();
  for (const text of head.slice(0, headerEnd)) {
    const { cells } = splitLine(text, 0, delimiter);
    top.set(cells[0], [...(top.get(cells[0]) ?? []), cells]);
  }
  const columns = assignColumns(names, time, options, line);
  return { columns, delimiter, skip, headerEnd, top };
}

/** A few rows of a very wide table show as much as a thousand, and each is split several times. */
function enoughOf(lines: readonly string[], skip: number): readonly string[] {
  let length = 0;
  const end = lines.findIndex(
    (text, index) =>
      index >= skip + MIN_LINES_SAMPLED && (length += text.length) > MAX_LENGTH_SAMPLED,
  );
  return end < 0 ? lines : lines.slice(0, end);
}

/** Without a header, only a time and a value are clear. Other columns go by their numbers. */
function namesForRows(rows: string[][], options: ReadingOptions, line: number): string[] {
  const [first = []] = rows;
  const hasClock = kindOf(first[1] ?? "") === "clock";
  const width = rows.reduce((most, row) => Math.max(most, row.length), 0);
  if (options.time) return Array.from({ length: width }, (_, index) => `${index + 1}`);
  if (first.length <= 2 && !hasClock) return ["timestamp", "value"];
  if (first.length <= 3 && hasClock) return ["date", "time", "value"];
  throw new InputError(
    `no header names the ${first.length} columns. Pass --time with the number of each column ` +
      `that holds the time, counting from 1`,
    line,
  );
}

function cellsOfTitle(text: string, delimiter: string): string[] {
  const marks = delimiter === SPACES ? DELIMITERS : [delimiter, ...DELIMITERS];
  const splits = marks.map((mark) => splitLine(text, 0, mark).cells);
  return splits.find((cells) => cells.length > 1) ?? (splits[0].length ? splits[0] : [text]);
}
