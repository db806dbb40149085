// Bodies whose end `fetch` reports as clean, whether or not they are whole.
import { warn } from "../../core/diagnostics/warnings.js";
import { HeadgateError } from "../../core/helpers/errors.js";
import { versionOf } from "./ranges.js";

/** Why the end of a body does not prove that it is whole. */
export interface Doubt {
  why: string;
  /** Whether HTTP itself would have told, so that only a fault of the runtime hides a drop. */
  isGrave: boolean;
}

/** The minor version in which each major version of undici, which is Node's `fetch`, was mended. */
const MENDED_IN: Record<number, number> = { 5: Infinity, 6: 26, 7: 26, 8: 3 };

export function doubtAbout(response: Response): Doubt | undefined {
  const { headers } = response;
  const closes = /\bclose\b/i.test(headers.get("connection") ?? "");
  const isChunked = /\bchunked\b/i.test(headers.get("transfer-encoding") ?? "");
  if (closes && isChunked && missesLastChunk()) {
    const why =
      "the fetch of this version of Node takes a dropped connection for the end of a chunked body " +
      "that has Connection: close";
    return { why, isGrave: true };
  }
  if (versionOf(response).isEncoded)
    return { why: "fetch does not notice when compressed data ends early", isGrave: false };
  if (closes && !isChunked && !headers.has("content-length"))
    return { why: "it has no length, and ends when its connection closes", isGrave: false };
  return undefined;
}

function missesLastChunk(): boolean {
  const { process } = globalThis as { process?: { versions?: { undici?: string } } };
  const [major, minor] = process?.versions?.undici?.split(".").map(Number) ?? [];
  return minor < (MENDED_IN[major] ?? 0);
}

export function unconfirmedEnd({ why }: Doubt, options?: ErrorOptions): HeadgateError {
  return new HeadgateError("END_UNCONFIRMED", describeDoubt(why), options);
}

export function warnOfUnconfirmedEnd({ why }: Doubt): void {
  warn("END_UNCONFIRMED", describeDoubt(why));
}

function describeDoubt(why: string): string {
  return `The body of a response may be incomplete, because ${why}.`;
}
