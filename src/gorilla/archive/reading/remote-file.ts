import { HeadgateError } from "../../../core/helpers/errors.js";
import { FILE_RETRIES, httpRetryRule, inAttempts } from "../../../http/reading/attempts.js";
import { Requester, type RequestOptions } from "../../../http/reading/request.js";
import { toArray } from "../../../sinks/collect.js";
import { Opening } from "../remote/opening.js";
import { RangeCache } from "../remote/range-cache.js";
import { rangeFile } from "../remote/range-file.js";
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
  const rule = httpRetryRule(requester.retry, FILE_RETRIES);
  const opening = inAttempts(() => new Opening(requester, budget), rule, undefined);
  const [{ bytes, version }] = await toArray(opening, { signal: requester.signal });
  if (!version) return inMemory(bytes);
  const rest = new RangeCache(rangeFile(requester, rule, version));
  return {
    size: version.size,
    read: async (start, end, signal) =>
      end <= bytes.length ? bytes.subarray(start, end) : rest.read(start, end, signal),
  };
}

function refuseLocalPath(url: string | URL): void {
  const isPath = !("location" in globalThis) && !/^[a-z][\w+.-]+:/i.test(String(url));
  if (!isPath && !/^file:/i.test(String(url))) return;
  const message =
    "openArchive takes a string as a URL to fetch. For a file, pass a handle or a Blob.";
  throw new HeadgateError("INVALID_INPUT", message);
}
