import { shareClass } from "../core/helpers/copies.js";
import { HeadgateError } from "../core/helpers/errors.js";

/**
 * A point cannot be stored as it is. Its code is `INVALID_POINT`.
 *
 * @example
 * ```ts
 * import { compress, InvalidPointError } from "headgate/gorilla";
 *
 * try {
 *   compress({ timestamps: [1, 2.5], values: [20, 21] });
 * } catch (error) {
 *   if (error instanceof InvalidPointError) console.log(error.index); // => 1
 * }
 * ```
 */
export class InvalidPointError extends HeadgateError {
  override name = "InvalidPointError";

  /** @param index - The point's position in the whole series, from 0. */
  constructor(
    readonly index: number,
    problem: string,
  ) {
    super("INVALID_POINT", `Cannot encode the point at index ${index}: ${problem}`);
  }

  static {
    shareClass(this, "InvalidPointError");
  }
}

/** Why bytes could not be decoded. */
export type DecodeErrorCode =
  | "UNKNOWN_FORMAT"
  | "UNSUPPORTED_FORMAT"
  | "TRUNCATED"
  | "CORRUPT"
  | "LIMIT_EXCEEDED"
  | "UNIT_MISMATCH"
  | "UNSAFE_TIMESTAMP";

/**
 * Bytes are damaged, cut short, past a limit or not in a known format.
 *
 * @example
 * ```ts
 * import { compress, DecodeError, decompress } from "headgate/gorilla";
 *
 * try {
 *   decompress(compress([[1, 20.5]]).subarray(0, 10));
 * } catch (error) {
 *   if (error instanceof DecodeError) console.log(error.code, error.offset); // => TRUNCATED 10
 * }
 * ```
 */
export class DecodeError extends HeadgateError {
  override name = "DecodeError";
  declare readonly code: DecodeErrorCode;

  /** @param offset - Where the part at fault starts, or where truncated input ends, in bytes. */
  constructor(
    code: DecodeErrorCode,
    readonly offset: number,
    problem: string,
  ) {
    super(code, `Cannot decode at byte offset ${offset}: ${problem}`);
  }

  static {
    shareClass(this, "DecodeError");
  }
}

/** The error for a length or a count that a header declares past its limit. */
export function pastLimit(
  offset: number,
  size: number | bigint,
  unit: string,
  limit: number,
  part = "header",
): DecodeError {
  const problem = `the ${part} declares ${size} ${unit}, and the limit is ${limit}`;
  return new DecodeError("LIMIT_EXCEEDED", offset, problem);
}

/** Gives a container's refusal its place in the input. */
export function containerError(error: unknown, offset: number): unknown {
  if (!(error instanceof HeadgateError)) return error;
  const kept = (["LIMIT_EXCEEDED", "UNSUPPORTED_FORMAT"] as const).find(
    (code) => code === error.code,
  );
  return new DecodeError(kept ?? "CORRUPT", offset, error.message);
}
