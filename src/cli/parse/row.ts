import { printable } from "../text.js";
import type { ColumnRoles } from "./columns.js";
import { InputError } from "./dialect.js";
import { namesTime } from "./time/names.js";
import { looksLikeTimestamp } from "./timestamp.js";
import { isGap, looksLikeValue } from "./value.js";

/** The digits of a JSON number are told from other text, since no decimal convention applies. */
export type Cell = string | { number: string };

/** One CSV record or JSON object, before its cells are read. */
export interface Row {
  line: number;
  cells: readonly Cell[];
  columns: ColumnRoles;
  delimiter?: string;
  /** Set for a line that the reader of the format knows not to be data. */
  aside?: "header" | "comment";
}

const TOTALS =
  /^((grand |sub-? ?)?totals?|sum|summe|gesamt|average|avg|mean|median|min(imum)?|max(imum)?|count)\b/i;
const NOTE = /^[\p{L}#*(©`]/u;
/** What a header may have a row of numbers for. */
const PROPERTY =
  /:$|\b(serial|s\/n|id|number|channel|sensor|height|depth|lat(itude)?|lon(gitude)?|elevation|scale)\b/i;

export function textAt({ cells }: Row, index: number | undefined): string {
  return index === undefined ? "" : textOf(cells[index] ?? "");
}

export function textOf(cell: Cell): string {
  return typeof cell === "string" ? cell.trim() : cell.number;
}

/** The cells that name a row's sensor, joined. It is empty if there are none. */
export function sensorOf(row: Row, isNeeded: boolean): string {
  const { series, isUnpacked } = row.columns;
  if (series.length === 0) return "";
  const names = series.map((index) => {
    const cell = row.cells[index] ?? "";
    if (!isUnpacked || typeof cell !== "string") return textOf(cell);
    return row.delimiter ? unescaped(cell) : cell;
  });
  if (isNeeded && names.every((name) => name === "")) {
    throw new InputError("the series name is empty", row.line);
  }
  return names.join("/");
}

/** Undoes what `unpack` does to keep a name from a spreadsheet and from a terminal. */
function unescaped(cell: string): string {
  const isGuarded = /^'\s*[=+\-@]/.test(cell.normalize("NFKC"));
  return cell.slice(isGuarded ? 1 : 0).replace(/\\u([\da-f]{4})/g, (escape, code: string) => {
    const character = String.fromCharCode(parseInt(code, 16));
    return printable(character) === escape ? character : escape;
  });
}

/** What a row that is not data seems to be. Where it stands decides whether that is believed. */
export function asideOf(row: Row): "totals" | "note" | "units" | "blank" | undefined {
  const time = textAt(row, row.columns.time.indexes[0]);
  // What begins with a digit is a timestamp, if perhaps a damaged one. "20d" is a column's width.
  if (/^[+-]?\d(?!\d?[a-z]$)/.test(time) || looksLikeTimestamp(time)) return undefined;
  const filled = row.cells.map(textOf).filter((cell) => cell !== "");
  const values = row.columns.values.map((index) => textAt(row, index));
  if (values.some(looksLikeValue)) {
    if (TOTALS.test(time || filled[0])) return "totals";
    return PROPERTY.test(time) ? "units" : undefined;
  }
  if (isGap(time) && values.every(isGap)) return "blank";
  const isNote = (filled.length === 1 && NOTE.test(filled[0])) || TOTALS.test(time);
  return isNote ? "note" : "units";
}

/** Refuses a row of words below the data that names a time, and so begins another table. */
export function refuseOtherHeader({ cells, line }: Row): void {
  if (!cells.map(textOf).some(namesTime)) return;
  throw new InputError(
    `another header begins a table here. To read only that table, pass --skip ${line - 1}`,
    line,
  );
}
