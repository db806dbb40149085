import { parse } from "csv-parse/sync";

export const CSV_OPTIONS = { trim: true, relax_quotes: true, relax_column_count: true };

/** Commas come last, since they also occur inside numbers and dates. */
export const DELIMITERS = ["\t", ";", "|", ","];
/** Stands for any run of spaces, in a table that is aligned with them. */
export const SPACES = " ";

/** A line as it reads under one delimiter. */
export interface SplitLine {
  index: number;
  delimiter: string;
  /** Without the empty ones at the end. */
  cells: string[];
  /** The number of fields, empty or not. */
  width: number;
}

export function splitLine(text: string, index: number, delimiter: string): SplitLine {
  const fields = delimiter === SPACES ? fieldsOf(withTabs(text), "\t") : fieldsOf(text, delimiter);
  const cells = fields.slice(0, widthOf(fields)).map((cell) => cell.trim());
  return { index, delimiter, cells, width: fields.length };
}

/** The number of fields, not counting empty ones at the end. */
export function widthOf(cells: readonly string[]): number {
  return cells.findLastIndex((cell) => cell.trim() !== "") + 1;
}

/** Turns a line of a table that is aligned with spaces into one with tabs. */
export function withTabs(text: string): string {
  return text.trim().replace(/"[^"]*"|( +)/g, (match, spaces) => (spaces ? "\t" : match));
}

function fieldsOf(text: string, delimiter: string): string[] {
  if (!text.includes(delimiter) && delimiter !== ",") return [text];
  if (!text.includes('"')) return text.split(delimiter);
  try {
    return parse(text, { ...CSV_OPTIONS, delimiter })[0] ?? [];
  } catch {
    return []; // Not a row under this delimiter.
  }
}
