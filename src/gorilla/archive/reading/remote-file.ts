import { concatBytes } from "../../../core/helpers/bytes.js";
import { HeadgateError } from "../../../core/helpers/errors.js";
import { askForRange, checkPart, notResumable } from "../../../http/reading/ranges.js";
import { RANGE_REFUSALS, type Version, versionOf } from "../../../http/reading/ranges.js";
import { Requester, type RequestOptions } from "../../../http/reading/request.js";
import { forEach } from "../../../sinks/for-each.js";
import { HEAD_BYTES } from "../format/ends.js";
import type { Budget } from "./budget.js";
import { inMemory, type RandomAccess } from "./file.js";

/**
 * Reads a URL by `Range` requests, or whole and once if the server will not answer them. A server
 * needs no validator, since the index has the checksum of every frame that is asked for.
 */
export async function openRemote(
  url: string | URL,
  options: RequestOptions,
  budget: Budget,
): Promise<RandomAccess> {
  if (!options.fetch) refuseLocalPath(url);
  const requester = new Requester(url, options);
  const first = await requestStart(requester, budget, true);
  const { version, bytes } = first;
  if (first.isWhole) return inMemory(bytes);
  // Without the size, which another origin may hide, the index cannot be found.
  if (version.size === undefined) return inMemory((await requestStart(requester, budget)).bytes);
  return {
    size: version.size,
    async read(start, end, signal) {
      if (end <= bytes.length) return bytes.subarray(start, end);
      const range = new Uint8Array(end - start);
      // A server may send less than was asked for.
      for (let filled = 0; filled < range.length;) {
        filled += await requestPart(
          requester,
          version,
          start + filled,
          range.subarray(filled),
          signal,
        );
      }
      return range;
    },
  };
}

function refuseLocalPath(url: string | URL): void {
  const isPath = !("location" in globalThis) && !/^[a-z][\w+.-]+:/i.test(String(url));
  if (!isPath && !/^file:/i.test(String(url))) return;
  const message =
    "openArchive takes a string as a URL to fetch. For a file, pass a handle or a Blob.";
  throw new HeadgateError("INVALID_INPUT", message);
}

/** Asks for the head of the file or for all of it, and keeps whichever the server sends. */
async function requestStart(
  requester: Requester,
  budget: Budget,
  headOnly = false,
): Promise<{ version: Version; bytes: Uint8Array; isWhole: boolean }> {
  const headers = requester.headers();
  if (headOnly) headers.set("range", `bytes=0-${HEAD_BYTES - 1}`);
  const what = "the server does not answer Range requests, and the whole file";
  let version!: Version;
  let isWhole = true;
  let reserved = 0;
  const open = (response: Response): Response | undefined => {
    version = versionOf(response);
    // Only an empty file has no first byte.
    if (response.status === 416) return undefined;
    isWhole = response.status !== 206;
    if (isWhole) budget.spend((reserved = version.size ?? 0), 0, what);
    else if (!headOnly) throw notResumable("the server sent a part when asked for the whole");
    else if (version.size === undefined) return undefined;
    else checkPart(response, version, 0);
    return response;
  };
  const body = requester.send(headers, open, headOnly ? [416] : []);
  const chunks: Uint8Array[] = [];
  const keep = (chunk: Uint8Array): void => {
    budget.spend(Math.max(chunk.length - reserved, 0), 0, what);
    reserved = Math.max(reserved - chunk.length, 0);
    chunks.push(chunk);
  };
  await forEach(body, keep, { signal: requester.signal });
  return { version, bytes: concatBytes(chunks), isWhole };
}

/** Fills the start of `target` with the bytes from `start` on, and says how many there were. */
async function requestPart(
  requester: Requester,
  version: Version,
  start: number,
  target: Uint8Array,
  signal: AbortSignal | undefined,
): Promise<number> {
  const headers = requester.headers();
  askForRange(headers, version, start, start + target.length);
  const body = requester.send(
    headers,
    (response) => (checkPart(response, version, start).end > start ? response : undefined),
    RANGE_REFUSALS,
  );
  let filled = 0;
  const keep = (chunk: Uint8Array): void => {
    if (chunk.length > target.length - filled) {
      throw notResumable("the server sent more than the range that was asked for");
    }
    target.set(chunk, filled);
    filled += chunk.length;
  };
  await forEach(body, keep, { signal });
  if (filled === 0) throw notResumable("the server sent an empty range");
  return filled;
}
