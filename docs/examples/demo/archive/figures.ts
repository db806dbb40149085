import type { Archive } from "headgate/gorilla";
import { find, format, show } from "../page.js";
import type { Traffic } from "./traffic.js";

export function showContents({ series }: Archive, { fileSize }: Traffic): void {
  const points = series.reduce((sum, { points }) => sum + points, 0);
  show("#contents", `${series.length} series, ${format(points)} points, ${format(fileSize)} bytes`);
}

/** Shows what a view of `points` points took from the file. */
export function showCost(points: number, { bytes, ranges, fileSize }: Traffic): void {
  const share = ((100 * bytes) / fileSize).toFixed(2);
  const requests = ranges.length === 1 ? "1 request" : `${ranges.length} requests`;
  show("#bytes", format(bytes));
  show("#status", `${format(points)} points from ${share}% of the file, in ${requests}`);
  const boxes = ranges.map(({ start, length }) => {
    return `M${start / fileSize} 0V1H${(start + length) / fileSize}V0Z`;
  });
  find("#file path").setAttribute("d", boxes.join(""));
}

export function showProgress(text: string): void {
  show(".error", "");
  show("#status", text);
}

export function showFailure(what: string, error: unknown): void {
  show(".error", `${what}. ${error instanceof Error ? error.message : error}`);
  show("#bytes", "–");
  show("#status", "Failed");
  find("#file path").removeAttribute("d");
}
