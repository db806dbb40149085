import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import { check, checkInteger, checkOptions } from "../../core/helpers/options.js";
import { RETRY_RULE_OPTIONS } from "../../core/helpers/retry-rule.js";
import type { Source } from "../../core/source.js";
import { FILE_RETRIES, httpRetryRule, inAttempts, openHook, type OpenOptions } from "./attempts.js";
import { BodyReading } from "./body-reading.js";
import { Requester, type RequestOptions } from "./request.js";

/** Options for {@link download}. */
export interface DownloadOptions extends RequestOptions, OpenOptions {
  /**
   * How many bytes you already have, to go on from an earlier run. Above 0, it needs `etag`. If you
   * have the whole file, the stream completes without a byte.
   * @defaultValue 0
   */
  start?: number;
  /**
   * The `ETag` header that came with those bytes, as `onOpen` shows it. If that was missing or weak,
   * the stream fails with `NOT_RESUMABLE`.
   */
  etag?: string | null;
}

/**
 * Requests a resource, at the first demand, and emits its body as byte chunks. If the connection
 * drops, it requests the rest with `Range` and `If-Range`, so that each byte is emitted once.
 *
 * It fails with `RESOURCE_CHANGED` rather than mix two versions, and with `NOT_RESUMABLE` if the
 * server cannot send the rest. Where `fetch` cannot tell whether a body is whole, it asks the
 * server for the size. By default it gives up after five retries in a row that bring no byte, with
 * waits that double from half a second. Cancelling aborts the request.
 *
 * It sends `Accept-Encoding: identity` unless you set that header, which a browser does not allow.
 * A body that comes compressed is decoded but cannot be resumed, because ranges count the bytes
 * before decoding.
 *
 * @example
 * ```ts
 * import { lines, toArray } from "headgate";
 * import { download } from "headgate/http";
 *
 * const body = download("data:text/plain,one%0Atwo", { idleTimeout: 30_000 });
 * console.log(await toArray(body.pipe(lines()))); // => [ 'one', 'two' ]
 * ```
 */
export function download(url: string | URL, options: DownloadOptions = {}): Source<Uint8Array> {
  // Any other option may be meant for `fetch`.
  warnOfUnknownOptions("download", options?.retry, RETRY_RULE_OPTIONS, "retry.");
  const { start = 0, etag, onOpen, ...request } = checkOptions(options);
  const requester = new Requester(url, request);
  const { method = "GET" } = options as RequestInit;
  check(
    "method",
    method,
    String(method).toUpperCase() === "GET",
    "GET, the one method with ranges",
  );
  const range = requester.headers().get("range");
  check("The Range header", range, range === null, "left to download");
  checkInteger("start", start, 0);
  const isEtag = etag === null || (typeof etag === "string" && /^[ -~\x80-\xff]*$/.test(etag));
  check("etag", etag, isEtag || start === 0, "the ETag of the bytes before start");
  const opened = openHook(onOpen);
  const rule = httpRetryRule(requester.retry, FILE_RETRIES);
  const begin = (): BodyReading => new BodyReading(requester, opened, start, etag ?? null);
  return inAttempts(begin, rule, requester.signal);
}
