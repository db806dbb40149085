import { shareClass } from "./copies.js";
import type { ErrorCode } from "./error-codes.js";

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
  /** Names the kind of error. It stays the same across releases; messages may not. */
  declare readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }

  static {
    shareClass(this, "HeadgateError");
  }
}

/** A source that cannot pause outran its buffer. Its code is `BUFFER_OVERFLOW`. */
export class BufferOverflowError extends HeadgateError {
  override name = "BufferOverflowError";

  /** @param limit - The limit that was reached, with its unit. */
  constructor(limit: string) {
    super(
      "BUFFER_OVERFLOW",
      `A source that cannot pause filled its buffer of ${limit}. Use one that can, raise ` +
        `buffer.size or buffer.maxBytes, or set buffer.overflow to "keep-first" or "keep-last".`,
    );
  }

  static {
    shareClass(this, "BufferOverflowError");
  }
}

/** A task ran past its `timeout`, or a source was silent for too long. Its code is `TIMEOUT`. */
export class TimeoutError extends HeadgateError {
  override name = "TimeoutError";
  declare readonly timeout: number;

  constructor(timeout: number, message = `The task ran past its timeout of ${timeout} ms`) {
    super("TIMEOUT", message);
    this.timeout = timeout;
  }

  static {
    shareClass(this, "TimeoutError");
  }
}

/** A `Response` had a status outside 200-299. Its code is `HTTP_STATUS`. */
export class HttpStatusError extends HeadgateError {
  override name = "HttpStatusError";
  declare readonly status: number;
  /** The response's headers, if it had any. `retry` obeys a `Retry-After` among them. */
  declare readonly headers: Headers | undefined;
  /** Where the response came from, without credentials or query. It is `""` if that is unknown. */
  declare readonly url: string;
  /** The start of the response's text: at most 8 KiB, and what arrived within a second. */
  declare readonly body: string;

  constructor(status: number, headers?: Headers, url = "", body = "") {
    super("HTTP_STATUS", `The response has status ${status}`);
    this.status = status;
    this.url = url.replace(/[?#].*/s, "").replace(/\/\/[^/]*@/, "//");
    this.body = body;
    // They may hold cookies, which a log of the error should not.
    Object.defineProperty(this, "headers", { value: headers, configurable: true });
  }

  static {
    shareClass(this, "HttpStatusError");
  }
}

export function alreadyConnected(
  what: string,
  remedy = "To share it, use broadcast.",
): HeadgateError {
  return new HeadgateError("ALREADY_CONNECTED", `${what} can be read once. ${remedy}`);
}

export function closedError(options?: ErrorOptions): HeadgateError {
  return new HeadgateError("CLOSED", "The stream was closed, or its reader has left", options);
}

export function engineOperatorInRxjs(): HeadgateError {
  return new HeadgateError(
    "INVALID_OPERATOR",
    'An operator from "headgate" was put in the pipe of an RxJS Observable. Import the operator from ' +
      '"headgate/rxjs" instead, or wrap it in toOperator from there.',
  );
}

export function rxjsOperatorInEngine(options?: ErrorOptions): HeadgateError {
  return new HeadgateError(
    "INVALID_OPERATOR",
    'An RxJS operator was put in the pipe of a Headgate Source. Import the operator from "headgate" ' +
      'instead, or wrap it in fromOperator from "headgate/rxjs".',
    options,
  );
}
