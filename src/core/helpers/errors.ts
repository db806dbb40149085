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
