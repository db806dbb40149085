import { getSystemErrorMap } from "node:util";
import type { Archived } from "./archive.js";

const HEADINGS = ["Archive", "Unit", "Points", "Min", "Mean", "Max", "Alerts", "Bytes", "B/point"];

export function table(results: Archived[]): string {
  const rows = [HEADINGS, ...results.map(cellsOf)];
  const widths = HEADINGS.map((_, i) => Math.max(...rows.map((row) => row[i].length)));
  const pad = (cell: string, i: number) => (i ? cell.padStart(widths[i]) : cell.padEnd(widths[i]));
  return rows.map((row) => row.map(pad).join("  ")).join("\n");
}

export function totals(results: Archived[]): string {
  const sum = (key: "points" | "bytes") => results.reduce((total, each) => total + each[key], 0);
  return `${sum("points")} points, ${sum("bytes")} bytes, verified`;
}

/** One line for any failure: where it was, and why. */
export function explain(where: string, error: unknown): string {
  const { line } = Object(error);
  const cause = causeOf(error).replace(/^Line \d+/, "the line");
  return `${where}${line ? `, line ${line}` : ""}: ${cause}`;
}

function causeOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  // fetch says only "fetch failed" or "terminated", and keeps the reason in `cause`.
  if (error instanceof TypeError && error.cause) return `download failed: ${causeOf(error.cause)}`;
  const { errno = 0, code, path }: NodeJS.ErrnoException = error;
  const reason = getSystemErrorMap().get(errno)?.[1] ?? (error.message || String(code));
  return path ? `${reason} (${path})` : reason;
}

function cellsOf({ file, unit, points, statistics, alerts, bytes }: Archived): string[] {
  const { count, min, max, sum } = statistics;
  const spread = [min, sum / count, max].map((n) => (count ? Number(n.toPrecision(6)) : "-"));
  return [file, unit, points, ...spread, alerts, bytes, (bytes / points).toFixed(2)].map(String);
}
