import { shareClass } from "../../core/helpers/copies.js";
import type { ErrorCode } from "../../core/helpers/error-codes.js";
import { HeadgateError } from "../../core/helpers/errors.js";

/**
 * A text that `jsonItems` could not read. Its code is `INVALID_JSON`, `INVALID_ENCODING`,
 * `TRUNCATED`, `ARRAY_NOT_FOUND`, `KEY_REPEATED`, `ITEM_TOO_LONG` or `NESTING_TOO_DEEP`.
 */
export class JsonError extends HeadgateError {
  override name = "JsonError";
  /** How many characters come before the fault, as `String.length` counts them. */
  declare readonly position: number;

  constructor(code: ErrorCode, problem: string, position: number) {
    super(code, `JSON at position ${position}: ${problem}`);
    this.position = position;
  }

  static {
    shareClass(this, "JsonError");
  }
}
