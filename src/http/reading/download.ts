import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import { HeadgateError } from "../../core/helpers/errors.js";
import { check, checkOptions } from "../../core/helpers/options.js";
import { RETRY_RULE_OPTIONS } from "../../core/helpers/retry-rule.js";
import { COMPLETED, type Ending, failure } from "../../core/protocol/contract.js";
import type { Source } from "../../core/source.js";
import { map } from "../../operators/map.js";
import { mapEnding } from "../../operators/map-ending.js";
import { httpRetryRule, inAttempts, isRetriable, type ReadProgress } from "./attempts.js";
import { askForRange, checkPart, notResumable, obstacleToRanges } from "./ranges.js";
import { type Version, versionOf } from "./ranges.js";
import { checkStatus, Requester, type RequestOptions } from "./request.js";

/** Options for {@link download}. */
export type DownloadOptions = RequestOptions;

/**
 * Requests a resource, at the first demand, and emits its body as byte chunks. If the connection
 * drops, it requests the rest with `Range` and `If-Range`, so that each byte is emitted once.
 *
 * It fails with `RESOURCE_CHANGED` rather than mix two versions, and with `NOT_RESUMABLE` if the
 * server cannot send the rest. By default it gives up after five retries in a row that bring no
 * byte, with waits that double from half a second. Cancelling aborts the request.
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
  const requester = new Requester(url, checkOptions(options));
  const { method = "GET" } = options as RequestInit;
  check(
    "method",
    method,
    String(method).toUpperCase() === "GET",
    "GET, the one method with ranges",
  );
  const range = requester.headers().get("range");
  check("The Range header", range, range === null, "left to download");
  const rule = httpRetryRule(requester.retry, { count: 5, delay: 500 });
  return inAttempts(() => new BodyReading(requester), rule, requester.signal);
}

class BodyReading implements ReadProgress<Uint8Array> {
  failures = 0;
  readonly #requester: Requester;
  #received = 0;
  /** The version that the bytes so far belong to. */
  #version: Version | undefined;
  /** Where the body of the latest response should end, if it says. */
  #end: number | undefined;

  constructor(requester: Requester) {
    this.#requester = requester;
  }

  attempt(): Source<Uint8Array> {
    // Until there is a byte, any version will do.
    if (this.#received === 0) this.#version = this.#end = undefined;
    const headers = this.#requester.headers();
    // With a Range, `fetch` adds this itself. A browser ignores it.
    if (!this.#version && !headers.has("accept-encoding"))
      headers.set("accept-encoding", "identity");
    if (this.#version) askForRange(headers, this.#version, this.#received);
    return this.#requester
      .send(headers, (response) => this.#accept(response))
      .pipe(
        map((chunk) => this.#count(chunk)),
        mapEnding((ending) => this.#conclude(ending)),
      );
  }

  #accept(response: Response): boolean {
    if (!this.#version) {
      checkStatus(response);
      this.#version = versionOf(response);
      this.#end = this.#version.size;
      if (response.status !== 206) return true;
    }
    const { start, end, size } = checkPart(response, this.#version, this.#received);
    this.#version.size = size;
    this.#end = end;
    return end > start;
  }

  #count(chunk: Uint8Array): Uint8Array {
    if (this.#received + chunk.length > (this.#end ?? Infinity))
      throw new HeadgateError("CORRUPT", "The body is longer than its headers say");
    this.#received += chunk.length;
    if (chunk.length > 0) this.failures = 0;
    return chunk;
  }

  #conclude(ending: Ending): Ending {
    const version = this.#version;
    if (!version || (ending.failed && !isRetriable(ending.reason))) return ending;
    const isWhole = this.#received === version.size || (!ending.failed && this.#end === undefined);
    if (isWhole) return COMPLETED;
    const cause = ending.failed
      ? ending.reason
      : new HeadgateError("TRUNCATED", `The body ended early, after ${this.#received} bytes`);
    const obstacle = this.#received > 0 && obstacleToRanges(version);
    if (!obstacle) return failure(cause);
    return failure(
      notResumable(`${obstacle}, and it broke off after ${this.#received} bytes`, { cause }),
    );
  }
}
