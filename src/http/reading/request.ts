import { onAbort } from "../../core/helpers/abort.js";
import { HeadgateError } from "../../core/helpers/errors.js";
import { check, checkOptionalFunction, checkOptions } from "../../core/helpers/options.js";
import { checkSignal, checkTimeout } from "../../core/helpers/options.js";
import { type Awaitable, quietly } from "../../core/helpers/promises.js";
import type { RetryRuleOptions } from "../../core/helpers/retry-rule.js";
import { TimeoutError } from "../../core/helpers/timeout-error.js";
import type { Input } from "../../core/input.js";
import type { Source } from "../../core/source.js";
import { defer } from "../../operators/defer.js";
import { flatMap } from "../../operators/flat-map.js";
import { idleTimeout } from "../../operators/idle-timeout.js";
import { mapEnding } from "../../operators/map-ending.js";
import { from } from "../../sources/from.js";

/**
 * What `fetchEvents`, `download` and `openArchive` share. Any other option of `fetch` is passed to it.
 * Aborting its `signal` fails the stream with the reason, even between requests.
 */
export interface RequestOptions extends Omit<RequestInit, "method" | "body"> {
  /**
   * Makes each request. Wrap `fetch` to renew a token.
   * @defaultValue the global `fetch`
   */
  fetch?: (url: string, init: RequestInit & { headers: Headers }) => Promise<Response>;
  /**
   * Milliseconds without a byte, while there is demand, after which a connection counts as dropped.
   * A heartbeat counts as bytes.
   * @defaultValue none, though the `fetch` of Node gives up after 300 s
   */
  idleTimeout?: number;
  /**
   * Which failures are retried, how many times in a row, and after how long. By default, `when`
   * accepts any error but a status other than 408, 429, 500, 502, 503 and 504.
   * @defaultValue 10 retries from 1 s for `fetchEvents`, and 5 from 0.5 s for a file
   */
  retry?: RetryRuleOptions;
}

type BodyToRead = Response | Source<Uint8Array> | undefined;
type OpenBody = (response: Response) => Awaitable<BodyToRead>;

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
   * The body of one response. A status outside 200-299 fails it, unless that is `expected`.
   *
   * @param open - Gives the body if it is to be read, or throws.
   */
  send(headers: Headers, open: OpenBody, expected: readonly number[] = []): Source<Uint8Array> {
    return defer(({ signal: cancellation }) => {
      const request = new AbortController();
      onAbort(cancellation, (reason) => request.abort(reason));
      const read = (response: Response): Source<Uint8Array> =>
        response.ok || expected.includes(response.status)
          ? defer(() => this.#open(response, open))
          : this.#refusal(response);
      return this.#timed(this.#request(headers, request.signal)).pipe(
        flatMap(read),
        mapEnding((ending) => {
          if (ending.reason instanceof TimeoutError) request.abort(ending.reason);
          return ending;
        }),
      );
    });
  }

  async #request(headers: Headers, signal: AbortSignal): Promise<Response> {
    // A browser's `fetch` cannot be called as a method of another object.
    const send = this.#fetch ?? fetch;
    const response = await send(this.#url, { ...this.#init, headers, signal });
    // The user's `fetch` may have ignored the signal.
    onAbort(signal, (reason) => discard(response, reason));
    return response;
  }

  async #open(response: Response, open: OpenBody): Promise<Input<Uint8Array>> {
    let body: BodyToRead;
    try {
      body = await open(response);
      return body ? this.#timed<Uint8Array>(body) : [];
    } finally {
      if (!body) discard(response);
    }
  }

  /** Fails as `from` does. A response that the user's `fetch` has made has no URL of its own. */
  #refusal({ ok, status, headers, body, url }: Response): Source<Uint8Array> {
    const response = { ok, status, headers, body, url: url || this.#url };
    return from<Uint8Array>(response);
  }

  /** Only waits for the server are timed. */
  #timed<T>(input: Input<T>): Source<T> {
    return this.#idleTimeout ? from(input).pipe(idleTimeout(this.#idleTimeout)) : from(input);
  }
}

function discard(response: Response, reason?: unknown): void {
  void quietly(() => response.body?.cancel(reason));
}
