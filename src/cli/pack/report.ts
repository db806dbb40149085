import { isoTime } from "../iso-time.js";
import { printable, rounded, table } from "../text.js";
import type { Packed } from "./pack-input.js";

const HEADINGS = ["Archive", "Unit", "Points", "Min", "Mean", "Max", "Alerts", "Bytes", "B/point"];

export function resultTable(results: Packed[]): string {
  const rows = [HEADINGS, ...results.map(cellsOf)];
  const counts = results.map(({ analysis }) => analysis.seriesCount);
  if (counts.some((count) => count > 1)) {
    ["Series", ...counts].forEach((cell, row) => (rows[row] = [...rows[row], String(cell)]));
  }
  return table(rows, ["Archive"]).join("\n");
}

/** The span of each file and how its times were read, so that a wrong reading shows. */
export function timeSpans(results: Packed[]): string {
  const lines = results.flatMap(({ file, unit, earliest, latest, reading, hasReplaced }) => [
    `${file}: ${isoTime(earliest, unit)} to ${isoTime(latest, unit)}, ${reading}`,
    ...(hasReplaced ? [`${file}: replaced the file of that name`] : []),
  ]);
  return lines.map(printable).join("\n");
}

export function totals(results: Packed[]): string {
  const sum = (key: "points" | "bytes") => results.reduce((total, each) => total + each[key], 0);
  return `${sum("points")} points, ${sum("bytes")} bytes, verified`;
}

function cellsOf({ file, unit, points, analysis, bytes }: Packed): string[] {
  const { count, min, max, sum, alerts, seriesCount } = analysis;
  // A mean over different sensors would mean nothing.
  const hasSpread = count > 0 && seriesCount === 1;
  const spread = [min, sum / count, max].map((value) => (hasSpread ? rounded(value) : "-"));
  return [file, unit, points, ...spread, alerts, bytes, (bytes / points).toFixed(2)].map(String);
}
