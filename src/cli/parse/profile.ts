import { dateParts } from "./date.js";
import { InputError, quote } from "./dialect.js";
import { isCompactDate, wholeDigits } from "./time/compact.js";
import { startOfInterval } from "./time/interval.js";
import type { TimePattern } from "./time/pattern.js";
import { likelyUnit, looksLikeCount, looksLikeDate } from "./timestamp.js";
import { isGap } from "./value.js";

/** The columns that the user has named, by name or by number, and the lines to ignore. */
export interface Selection {
  time?: readonly string[];
  /** The columns whose cells, joined, name the sensor. */
  series?: readonly string[];
  values?: readonly string[];
  skip?: number;
}

/** The top of a table, from which its layout is found. */
export interface TableSample {
  names: readonly string[];
  /** The header's line. */
  line: number;
  /** The cells of each line above the header. */
  above: readonly (readonly string[])[];
  /** The rows between the header and the data, such as units. */
  captions: readonly (readonly string[])[];
  rows: readonly (readonly string[])[];
}

export type CellKind = "date" | "clock" | "compact" | "epoch" | "number" | "text" | "empty";

/** What one column of a sample holds. */
export interface ColumnProfile {
  index: number;
  name: string;
  /** Its name, and what stands under that in the header. */
  labels: string[];
  /** The cells that are not gaps. */
  cells: string[];
  /** That of most of its cells, so that a damaged one changes nothing. */
  kind: CellKind;
  /** Whether a sensor has two rows with the same cell here. */
  repeats: boolean;
}

export const ROWS_SAMPLED = 200;
const CELLS_JUDGED = 50;

export function profilesOf(
  table: TableSample,
  series: readonly string[] = [],
  pattern?: TimePattern,
): ColumnProfile[] {
  const keys = series.map((name) => findNamed(table.names, name, table.line));
  const sensors = table.rows.map((row) => keys.map((key) => row[key]).join());
  return table.names.map((name, index) => {
    const cells = table.rows.map((row) => row[index] ?? "").filter((cell) => !isGap(cell));
    const labels = [name, ...table.captions.map((row) => row[index] ?? "")];
    const kinds = cells.slice(0, CELLS_JUDGED).map((cell) => kindOf(cell, pattern));
    const distinct = new Set(table.rows.map((row, at) => `${sensors[at]},${row[index]}`));
    const repeats = distinct.size < table.rows.length;
    return { index, name, labels, cells, kind: commonest(kinds) ?? "empty", repeats };
  });
}

export function kindOf(text: string, pattern?: TimePattern): CellKind {
  if (pattern?.read(text)) return "date";
  if (looksLikeCount(text)) {
    if (isCompactDate(text)) return "compact";
    return likelyUnit(Number(text.replace(",", "."))) ? "epoch" : "number";
  }
  if (looksLikeDate(text)) return "date";
  return looksLikeDate(`2000-01-01 ${text}`) ? "clock" : "text";
}

export function isDated({ kind }: ColumnProfile): boolean {
  return kind === "date" || kind === "compact" || kind === "epoch";
}

/** Whether a column has dates, and no time of day other than midnight. */
export function holdsDays({ kind, cells }: ColumnProfile, pattern?: TimePattern): boolean {
  if (kind !== "date" && kind !== "compact") return false;
  return cells.every((cell) => {
    const wall = pattern?.read(cell);
    if (wall) return wall.seconds % 86_400 === 0;
    if (isCompactDate(cell)) return wholeDigits(cell).length === 8;
    const {
      hour = "",
      minute = "",
      second = "",
      half,
    } = dateParts(startOfInterval(cell) ?? cell) ?? {};
    return Number(hour) === (half === "a" ? 12 : 0) && Number(minute + second) === 0;
  });
}

/** The item that occurs most often. Of several, the one that reaches that count last. */
export function commonest<T>(items: readonly T[]): T | undefined {
  const counts = new Map<T, number>();
  let best: T | undefined;
  for (const item of items) {
    counts.set(item, (counts.get(item) ?? 0) + 1);
    if (best === undefined || counts.get(item)! >= counts.get(best)!) best = item;
  }
  return best;
}

export function isSameName(a: string, b: string): boolean {
  return a.trim().toLowerCase() === b.trim().toLowerCase();
}

/** The column that an option names. A number that is no column's name counts from 1. */
export function findNamed(names: readonly string[], wanted: string, line: number): number {
  const exact = names.filter((name) => name === wanted);
  const found = exact.length > 0 ? exact : names.filter((name) => isSameName(name, wanted));
  if (found.length === 1) return names.indexOf(found[0]);
  if (found.length > 1) throw new InputError(`two columns are named ${quote(wanted)}`, line);
  if (/^[1-9]\d*$/.test(wanted) && Number(wanted) <= names.length) return Number(wanted) - 1;
  throw new InputError(`no column is named ${quote(wanted)}. There are ${listOf(names)}`, line);
}

export function listOf(names: readonly string[]): string {
  return names.slice(0, 10).map(quote).join(", ") + (names.length > 10 ? ", …" : "");
}
