/**
 * The base of every error that Headgate raises itself. Errors from your own code pass through
 * unwrapped.
 *
 * @example
 * ```ts
 * import { HeadgateError, take } from "headgate";
 *
 * try {
 *   take(-1);
 * } catch (error) {
 *   if (error instanceof HeadgateError) console.log(error.code); // => INVALID_OPTION
 * }
 * ```
 */
export class HeadgateError extends Error {
  override name = "HeadgateError";

  /** @param code - Names the kind of error. It stays the same across releases; messages may not. */
  constructor(
    readonly code: string,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** A source that cannot pause outran its buffer. Its code is `BUFFER_OVERFLOW`. */
export class BufferOverflowError extends HeadgateError {
  override name = "BufferOverflowError";

  /** @param limit - The limit that was reached, with its unit. */
  constructor(limit: string) {
    super(
      "BUFFER_OVERFLOW",
      `A source that cannot pause filled its buffer of ${limit}. Use a source that can pause ` +
        `(from, producer, channel.send, toObservable), raise buffer.size or buffer.maxBytes, or ` +
        `drop events with buffer.overflow "keep-first" or "keep-last".`,
    );
  }
}

/** A task ran past its `timeout`. Its code is `TIMEOUT`. */
export class TimeoutError extends HeadgateError {
  override name = "TimeoutError";

  constructor(readonly timeout: number) {
    super("TIMEOUT", `The task did not finish within its timeout of ${timeout} ms`);
  }
}

/** A `Response` had a status outside 200-299. Its code is `HTTP_STATUS`. */
export class HttpStatusError extends HeadgateError {
  override name = "HttpStatusError";

  constructor(
    readonly status: number,
    statusText = "",
  ) {
    super(
      "HTTP_STATUS",
      `The response has status ${`${status} ${statusText}`.trim()}. ` +
        `To read its body anyway, use from(response, { checkStatus: false }).`,
    );
  }
}
