// Range requests, as in RFC 9110: asking for part of one version of a resource, and checking the answer.
import { HeadgateError } from "../../core/helpers/errors.js";
import { describe } from "../../core/helpers/options.js";
import { checkStatus } from "./request.js";

/** What a response tells of the version of the resource that it comes from. */
export interface Version {
  etag: string | null;
  lastModified: string | null;
  /** The value for `If-Range`, if the server gave one that tells any two versions apart. */
  validator: string | undefined;
  /** `fetch` decodes such a body, so its bytes are not those that ranges count. */
  isEncoded: boolean;
  /** The bytes in the whole resource, if known. */
  size: number | undefined;
}

/** The bytes that a response holds, from `start` up to but not including `end`. */
export interface ByteRange {
  start: number;
  end: number;
  /** The bytes in the whole resource, if known. */
  size: number | undefined;
}

export function versionOf(response: Response): Version {
  const { headers } = response;
  const isEncoded = !/^(identity)?$/i.test(headers.get("content-encoding") ?? "");
  return {
    etag: headers.get("etag"),
    lastModified: headers.get("last-modified"),
    validator: strongValidator(headers),
    isEncoded,
    size: isEncoded ? undefined : sizeOf(response),
  };
}

function strongValidator(headers: Headers): string | undefined {
  const etag = headers.get("etag");
  if (etag && !etag.startsWith("W/")) return etag;
  const modified = headers.get("last-modified") ?? "";
  // A resource that was sent in the second in which it changed may change again under the same date.
  const sent = Date.parse(headers.get("date") ?? "") || Date.now();
  return sent - Date.parse(modified) >= 1000 ? modified : undefined;
}

function sizeOf({ status, headers, type }: Response): number | undefined {
  if (status === 206 || status === 416) return numberIn(headers.get("content-range"), /\/(\d+)$/);
  // A browser hides the Content-Encoding of another origin, so the length may count encoded bytes.
  const mayBeEncoded = type === "cors" && "origin" in globalThis;
  return mayBeEncoded ? undefined : numberIn(headers.get("content-length"), /^(\d+)$/);
}

function numberIn(header: string | null, pattern: RegExp): number | undefined {
  const match = pattern.exec(header ?? "");
  return match ? Number(match[1]) : undefined;
}

/** Why parts of `version` cannot be asked for, if they cannot. */
export function obstacleToRanges({ isEncoded, validator }: Version): string | undefined {
  if (isEncoded) return "its body has a Content-Encoding";
  return validator ? undefined : "it has neither a strong ETag nor a Last-Modified in the past";
}

/** Asks for the bytes of `version` from `start` on, up to but not including `end`. */
export function askForRange(headers: Headers, version: Version, start: number, end?: number): void {
  headers.set("range", `bytes=${start}-${end === undefined ? "" : end - 1}`);
  if (version.validator) headers.set("if-range", version.validator);
}

/**
 * Checks that a response holds bytes of `version` from `start` on, and says which. A server may send
 * fewer than were asked for, and there are none if `start` is the size.
 */
export function checkPart(response: Response, version: Version, start: number): ByteRange {
  const { status, headers } = response;
  if (status === 412) throw resourceChanged();
  if (status !== 416) checkStatus(response);
  const answered = versionOf(response);
  if (status === 416) {
    // Its validators may be those of an error page.
    if (differ(version.size, answered.size) || (answered.size ?? start) < start)
      throw resourceChanged();
    if (answered.size === start) return { start, end: start, size: start };
    throw notResumable("the server refused the range");
  }
  if (answered.isEncoded) throw notResumable("the server answered with a Content-Encoding");
  // Not every server heeds If-Range.
  if (hasChanged(version, answered)) throw resourceChanged();
  if (status !== 206) throw notResumable("the server ignored the Range header");

  const range = headers.get("content-range");
  const [, first, last] = /^bytes (\d+)-(\d+)\/(?:\d+|\*)$/i.exec(range ?? "") ?? [];
  const part = { start: Number(first), end: Number(last) + 1, size: answered.size ?? version.size };
  if (part.start === start && part.end > start && part.end <= (part.size ?? Infinity)) return part;
  throw notResumable(
    `the Content-Range for byte ${start} on was ${range === null ? "missing" : describe(range)}`,
  );
}

function hasChanged(before: Version, now: Version): boolean {
  if (differ(before.etag, now.etag) || differ(before.size, now.size)) return true;
  // Mirrors may give one strong ETag different dates.
  const etagDecides = before.validator === now.etag;
  return !etagDecides && differ(before.lastModified, now.lastModified);
}

/** What either side leaves out is no difference. */
function differ<T>(a: T | null | undefined, b: T | null | undefined): boolean {
  return (a ?? b ?? null) !== (b ?? a ?? null);
}

function resourceChanged(): HeadgateError {
  return new HeadgateError("RESOURCE_CHANGED", "The resource changed while it was being read");
}

export function notResumable(why: string, options?: ErrorOptions): HeadgateError {
  return new HeadgateError(
    "NOT_RESUMABLE",
    `The resource cannot be read in parts: ${why}`,
    options,
  );
}
