// Range requests, as in RFC 9110: asking for part of one version of a resource, and checking the answer.
import { HeadgateError } from "../../core/helpers/errors.js";
import { describe } from "../../core/helpers/options.js";

/** The statuses outside 200-299 that answer a range request, which {@link checkPart} interprets. */
export const RANGE_REFUSALS = [412, 416];

/** What a response tells of the version of the resource that it comes from. */
export interface Version {
  /** Where any redirects led, without the query, which may hold a new signature each time. */
  place: string | undefined;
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
    place: response.url?.split("?")[0] || undefined,
    etag: headers.get("etag"),
    lastModified: headers.get("last-modified"),
    validator: strongValidator(headers),
    isEncoded,
    size: isEncoded ? undefined : sizeOf(response),
  };
}

/** The version that has `etag`, of which no response has been seen. */
export function versionTagged(etag: string | null): Version {
  const validator = isStrong(etag) ? etag : undefined;
  const unknown = { place: undefined, lastModified: null, size: undefined };
  return { ...unknown, etag, validator, isEncoded: false };
}

function isStrong(etag: string | null): etag is string {
  return !!etag && !etag.startsWith("W/");
}

function strongValidator(headers: Headers): string | undefined {
  const etag = headers.get("etag");
  if (isStrong(etag)) return etag;
  const modified = headers.get("last-modified") ?? "";
  // A resource that was sent in the second in which it changed may change again under the same date.
  const sent = Date.parse(headers.get("date") ?? "") || Date.now();
  return sent - Date.parse(modified) >= 1000 ? modified : undefined;
}

/** A browser hides the Content-Encoding of another origin. */
export function mayHideEncoding({ type }: Response): boolean {
  return type === "cors" && "origin" in globalThis;
}

function sizeOf(response: Response): number | undefined {
  const { status, headers } = response;
  if (status === 206 || status === 416) return numberIn(headers.get("content-range"), /\/(\d+)$/);
  // The length would count encoded bytes.
  if (mayHideEncoding(response)) return undefined;
  return numberIn(headers.get("content-length"), /^(\d+)$/);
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

/** Asks for the bytes of `version` from `start` on. */
export function askForRange(headers: Headers, version: Version, start: number): void {
  headers.set("range", `bytes=${start}-`);
  if (version.validator) headers.set("if-range", version.validator);
}

/**
 * Checks that a response holds bytes of `version` from `start` on, and says which. A server may send
 * fewer than were asked for, and there are none if `start` is the size.
 */
export function checkPart(response: Response, version: Version, start: number): ByteRange {
  const { status, headers } = response;
  if (status === 412) throw resourceChanged();
  const answered = versionOf(response);
  if (status === 416) {
    // Its validators may be those of an error page.
    if (differ(version.size, answered.size) || (answered.size ?? start) < start)
      throw resourceChanged();
    // Without a size, the status still says that no byte follows.
    if ((answered.size ?? version.size ?? start) === start)
      return { start, end: start, size: start };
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

/** For a reader with no checksum to fall back on: a part must prove that it is of `version`. */
export function checkOrigin(response: Response, version: Version): void {
  const { place, etag, lastModified } = versionOf(response);
  // A validator tells apart the versions of one resource, and two files may well share one.
  if (differ(version.place, place)) throw resourceChanged(": its URL now redirects elsewhere");
  if (response.status === 206 && version.validator !== etag && version.validator !== lastModified)
    throw notResumable("a part came without the ETag or date of the whole");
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

function resourceChanged(how = ""): HeadgateError {
  return new HeadgateError(
    "RESOURCE_CHANGED",
    `The resource changed while it was being read${how}`,
  );
}

export function notResumable(why: string, options?: ErrorOptions): HeadgateError {
  return new HeadgateError(
    "NOT_RESUMABLE",
    `The resource cannot be read in parts: ${why}`,
    options,
  );
}
