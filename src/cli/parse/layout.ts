import { parse } from "csv-parse/sync";
import { assignColumns, type ColumnRoles, findTime, namesTime, namesValue } from "./columns.js";
import { type Selection, type TimeColumns, timeOfPair } from "./columns.js";
import { dateParts, looksLikeClock } from "./date.js";
import { InputError } from "./dialect.js";
import { looksLikeTimestamp } from "./timestamp.js";

/** Where a CSV file keeps its data. */
export interface Layout {
  columns: ColumnRoles;
  delimiter: string;
  /** The number of lines down to the end of the header. */
  skip: number;
}

/** A line as it reads under one delimiter. */
interface Split {
  index: number;
  delimiter: string;
  cells: string[];
}

/** The column names, where they end, and the time among them. */
interface TableHeader {
  names: string[];
  delimiter: string;
  skip: number;
  time: TimeColumns;
}

export const CSV_OPTIONS = { trim: true, relax_quotes: true, relax_column_count: true };

// Commas come last, since they also occur inside numbers and dates.
const DELIMITERS = ["\t", ";", "|", ","];
const MAX_TITLE_LINES = 100;
/** Enough to see past the rows of units. */
const ROWS_SAMPLED = 4;
const UNIT = /^$|^[([].*[)\]]$|[°%]|^(utc|[mun]?s|yyyy.*|dd.mm.*|hh:mm.*)$/i;

/** Works out the layout from a file's first lines, passing over any title. */
export function findLayout(head: readonly string[], selection: Selection): Layout {
  const top = linesAboveData(head);
  const { names, delimiter, skip, time } =
    usualHeader(top) ?? headerOverTimes(top, head) ?? headerByContent(top, head);
  const [first = []] = rowsFrom(head, skip, delimiter).filter((cells) =>
    looksLikeTimestamp(cells[time.timestamp] ?? ""),
  );
  const times = { ...time, clock: time.clock ?? clockBeside(first, time.timestamp) };
  return { columns: assignColumns(names, times, selection, Math.max(skip, 1)), delimiter, skip };
}

/** The number of fields, not counting empty ones at the end. */
export function widthOf(cells: string[]): number {
  return cells.findLastIndex((cell) => cell.trim() !== "") + 1;
}

/** Each line under each delimiter, down to the first that is surely data. */
function linesAboveData(head: readonly string[]): Split[][] {
  const lines: Split[][] = [];
  for (const [index, text] of head.slice(0, MAX_TITLE_LINES).entries()) {
    const splits = DELIMITERS.map((delimiter) => ({
      index,
      delimiter,
      cells: split(text, delimiter),
    }));
    lines.push(splits);
    // One number may be a date in a title. Two are data, which no later header may hide.
    if (likeliest(splits).cells.filter(looksLikeTimestamp).length > 1) break;
  }
  return lines;
}

function usualHeader(top: Split[][]): TableHeader | undefined {
  const found = top.flat().find(({ cells }) => namesTime(cells) && namesValue(cells));
  return found && headerAt(found);
}

/** A line that names a time is a header if timestamps stand under that name. */
function headerOverTimes(top: Split[][], head: readonly string[]): TableHeader | undefined {
  const candidates = top.flat().filter(({ cells }) => cells.length > 1 && namesTime(cells));
  return candidates
    .filter(({ cells }) => !cells.some(dateParts))
    .map(headerAt)
    .find(({ skip, delimiter, time }) =>
      rowsFrom(head, skip, delimiter).some((row) => looksLikeTimestamp(row[time.timestamp] ?? "")),
    );
}

/** Without a name for the time, only two columns are clear, or one column of dates. */
function headerByContent(top: Split[][], head: readonly string[]): TableHeader {
  const lines = top.map(likeliest).filter(({ cells }) => cells.length > 0);
  const start = lines.findIndex(({ cells }) => cells.some(looksLikeTimestamp));
  if (start < 0) {
    const last = lines.at(-1);
    if (!last || !namesTime(last.cells)) throw noHeader(1);
    throw new InputError("no rows of data follow the header", last.index + 1);
  }
  const { index, cells } = lines[start];
  const delimiter =
    DELIMITERS.find((mark) => head[index].trimEnd().endsWith(mark) && cells.length === 1) ??
    lines[start].delimiter;
  const [upper, lower] = [lines[start - 2], lines[start - 1]];
  const hasUnits =
    upper?.cells.length > 1 &&
    lower.cells.some((cell) => UNIT.test(cell)) &&
    upper.cells.length >= lower.cells.length;
  const header = hasUnits ? upper : lower;
  const names = header?.delimiter === delimiter ? header.cells : [];
  const skip = names.length > 1 ? header.index + 1 : index;

  const dates = cells.flatMap((cell, column) => (dateParts(cell) ? [column] : []));
  if (names.length > 2 && dates.length === 1 && !isPairUnderTitle(cells, head, index, delimiter)) {
    return { names, delimiter, skip, time: { timestamp: dates[0] } };
  }
  if (cells.length === 2 || (cells.length === 1 && names.length === 2)) {
    return names.length === 2
      ? { names, delimiter, skip, time: timeOfPair(names) }
      : { names: ["timestamp", "value"], delimiter, skip: index, time: { timestamp: 0 } };
  }
  if (cells.length === 3 && clockBeside(cells, 0) === 1) {
    return { names: ["date", "time", "value"], delimiter, skip: index, time: { timestamp: 0 } };
  }
  throw noHeader(index + 1);
}

/** A title may have commas of its own, and then has more cells than any row. */
function isPairUnderTitle(cells: string[], head: readonly string[], at: number, mark: string) {
  return cells.length === 2 && head.slice(at).every((line) => line.split(mark).length <= 2);
}

function headerAt({ index, delimiter, cells }: Split): TableHeader {
  return { names: cells, delimiter, skip: index + 1, time: findTime(cells, index + 1)! };
}

/** The time of day, if it is in the cell after a date that has none. */
function clockBeside(cells: string[], date: number): number | undefined {
  const parts = dateParts(cells[date] ?? "");
  return parts && !parts.hour && looksLikeClock(cells[date + 1] ?? "") ? date + 1 : undefined;
}

function likeliest(splits: Split[]): Split {
  return splits.find(({ cells }) => cells.length > 1) ?? splits[DELIMITERS.indexOf(",")];
}

function rowsFrom(head: readonly string[], skip: number, delimiter: string): string[][] {
  const lines = head.slice(skip).filter((line) => /[^\s,;|]/.test(line));
  return lines.slice(0, ROWS_SAMPLED).map((line) => split(line, delimiter));
}

function split(text: string, delimiter: string): string[] {
  try {
    const [cells = []] = parse(text, { ...CSV_OPTIONS, delimiter });
    return cells.slice(0, widthOf(cells)).map((cell) => cell.trim());
  } catch {
    return []; // Not a row under this delimiter.
  }
}

function noHeader(line: number): InputError {
  const message =
    "expected a header with a column named timestamp, or just a timestamp and a value";
  return new InputError(message, line);
}
