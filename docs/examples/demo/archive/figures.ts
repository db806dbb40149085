import type { Archive, Bucket } from "headgate/gorilla";
import { find, format, show } from "../page.js";
import type { ByteRange, Traffic } from "./traffic.js";

export function showContents({ series }: Archive, { fileSize }: Traffic): void {
  const points = series.reduce((sum, { points }) => sum + points, 0);
  show("#contents", `${series.length} series, ${format(points)} points, ${format(fileSize)} bytes`);
}

/** Shows what a view took from the server. The archive's cache gave the rest. */
export function showCost(buckets: Bucket[], { bytes, ranges, earlier, fileSize }: Traffic): void {
  const points = buckets.reduce((sum, { count }) => sum + count, 0);
  const share = ((100 * bytes) / fileSize).toFixed(2);
  const requests = ranges.length === 1 ? "1 request" : `${ranges.length} requests`;
  const cost = bytes > 0 ? `${share}% of the file fetched, in ${requests}` : "all from the cache";
  show("#bytes", format(bytes));
  show("#status", `${format(points)} points in ${format(buckets.length)} buckets: ${cost}`);
  const box = ({ start, length }: ByteRange): string =>
    `M${start / fileSize} 0V1H${(start + length) / fileSize}V0Z`;
  find("#fetched-earlier").setAttribute("d", earlier.map(box).join(""));
  find("#fetched").setAttribute("d", ranges.map(box).join(""));
}

export function showProgress(text: string): void {
  show(".error", "");
  show("#status", text);
}

export function showFailure(what: string, error: unknown): void {
  show(".error", `${what}. ${error instanceof Error ? error.message : error}`);
  showNoView("Failed");
}

export function showNoView(status: string): void {
  show("#bytes", "–");
  show("#status", status);
  find("#fetched").removeAttribute("d");
}
