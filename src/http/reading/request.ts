import { HeadgateError, HttpStatusError } from "../../core/helpers/errors.js";
import { check, checkOptionalFunction, checkOptions } from "../../core/helpers/options.js";
import { checkSignal, checkTimeout } from "../../core/helpers/options.js";
import { quietly } from "../../core/helpers/promises.js";
import type { RetryRuleOptions } from "../../core/helpers/retry-rule.js";
import type { Source } from "../../core/source.js";
import { defer } from "../../operators/defer.js";
import { idleTimeout } from "../../operators/idle-timeout.js";
import { from } from "../../sources/from.js";

/** What {@link fetchEvents} and {@link download} share. Any other option of `fetch` is passed to it. */
export interface RequestOptions extends Omit<RequestInit, "method" | "body"> {
  /**
   * Makes each request. Wrap `fetch` to renew a token, or to see each response.
   * @defaultValue the global `fetch`
   */
  fetch?: (url: string, init: RequestInit & { headers: Headers }) => Promise<Response>;
  /**
   * Milliseconds without a byte, while there is demand, after which a connection counts as dropped.
   * @defaultValue no limit
   */
  idleTimeout?: number;
  /**
   * The `count`, `delay`, `maxDelay`, `jitter` and `when` of the `retry` operator, for failures in a
   * row. By default, `when` accepts any error but a status other than 408, 429, 500, 502, 503 and 504.
   */
  retry?: RetryRuleOptions;
}

/** A checked request, which can be sent any number of times. */
export class Requester {
  readonly retry: RetryRuleOptions;
  readonly signal: AbortSignal | undefined;
  readonly #url: string;
  readonly #init: RequestInit;
  readonly #headers: Headers;
  readonly #fetch: RequestOptions["fetch"];
  readonly #idleTimeout: number | undefined;

  constructor(url: string | URL, options: RequestOptions & RequestInit) {
    const { fetch, idleTimeout, retry = {}, signal, headers, ...init } = options;
    this.#url = String(
      check("url", url, typeof url === "string" || url instanceof URL, "a string or a URL"),
    );
    this.#fetch = checkOptionalFunction("fetch", fetch);
    this.#idleTimeout = checkTimeout("idleTimeout", idleTimeout, 1);
    this.retry = checkOptions(retry, "retry");
    this.signal = checkSignal(signal ?? undefined);
    // A browser's cache would replay events, and answer ranges itself. Not every runtime has the option.
    this.#init = "cache" in Request.prototype ? { cache: "no-store", ...init } : init;
    try {
      this.#headers = new Headers(headers);
      // `fetch` rejects a malformed request as it does a network failure, which would be retried.
      if (!fetch) new Request(url, this.#init);
    } catch (cause) {
      const message = `The request is not valid: ${(cause as Error).message}`;
      throw new HeadgateError("INVALID_OPTION", message, { cause });
    }
  }

  /** A copy of the user's headers. */
  headers(): Headers {
    return new Headers(this.#headers);
  }

  /**
   * The body of one response.
   *
   * @param accept - Says whether to read the body, or throws.
   */
  send(headers: Headers, accept: (response: Response) => boolean): Source<Uint8Array> {
    const body = defer<Uint8Array>(async ({ signal }) => {
      // A browser's `fetch` cannot be called as a method of another object.
      const send = this.#fetch ?? fetch;
      const response = await send(this.#url, { ...this.#init, headers, signal });
      let isWanted = false;
      try {
        isWanted = !signal.aborted && accept(response);
        return isWanted ? from<Uint8Array>(response) : [];
      } finally {
        if (!isWanted) void quietly(() => response.body?.cancel(signal.reason));
      }
    });
    return this.#idleTimeout ? body.pipe(idleTimeout(this.#idleTimeout)) : body;
  }
}

export function checkStatus(response: Response): void {
  if (response.ok) return;
  const error = new HttpStatusError(response.status, response.headers);
  // The usual message recommends an option that only `from` has.
  error.message = `The response has status ${response.status}`;
  throw error;
}
