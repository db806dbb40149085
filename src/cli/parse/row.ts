import type { ColumnRoles } from "./columns.js";
import { looksLikeTimestamp } from "./timestamp.js";
import { isGap, looksLikeNumber } from "./value.js";

/** The digits of a JSON number are told from other text, since no decimal convention applies. */
export type Cell = string | { number: string };

/** One CSV record or JSON object, before its cells are read. */
export interface Row {
  line: number;
  cells: readonly Cell[];
  columns: ColumnRoles;
  delimiter?: string;
}

const TOTALS =
  /^((grand |sub-? ?)?totals?|sum|summe|gesamt|average|avg|mean|median|min(imum)?|max(imum)?|count)\b/i;
const NOTE = /^[\p{L}#*(©]/u;

export function textAt({ cells }: Row, index: number | undefined): string {
  return index === undefined ? "" : textOf(cells[index] ?? "");
}

export function textOf(cell: Cell): string {
  return typeof cell === "string" ? cell : cell.number;
}

export function timestampOf(row: Row): string {
  const [date, clock] = [textAt(row, row.columns.timestamp), textAt(row, row.columns.clock)];
  return clock === "" ? date : `${date} ${clock}`;
}

/** What a row that is not data seems to be. Where it stands decides whether that is believed. */
export function asideOf(row: Row): "totals" | "note" | "units" | "blank" | undefined {
  const time = textAt(row, row.columns.timestamp);
  // What begins with a digit is a timestamp, if perhaps a damaged one.
  if (/^[+-]?\d/.test(time) || looksLikeTimestamp(time)) return undefined;
  const filled = row.cells.map(textOf).filter((cell) => cell !== "");
  const values = row.columns.values.map((index) => textAt(row, index));
  if (TOTALS.test(time || filled[0]) && values.some(looksLikeNumber)) return "totals";
  if (values.some(looksLikeNumber)) return undefined;
  if (isGap(time) && values.every(isGap)) return "blank";
  const isNote = (filled.length === 1 && NOTE.test(filled[0])) || TOTALS.test(time);
  return isNote ? "note" : "units";
}
