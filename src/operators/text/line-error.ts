import { shareClass } from "../../core/helpers/copies.js";
import { HeadgateError } from "../../core/helpers/errors.js";

/**
 * A line that `lines` or `ndjson` could not read. Its code is `INVALID_ENCODING`, `INVALID_JSON` or
 * `LINE_TOO_LONG`.
 */
export class LineError extends HeadgateError {
  override name = "LineError";
  /** The number of the line, from 1. Blank lines count. */
  declare readonly line: number;
  /** The line, unless it was too long or could not be decoded. */
  declare readonly text?: string;

  constructor(code: string, problem: string, line: number, text?: string, options?: ErrorOptions) {
    super(code, `Line ${line} ${problem}`, options);
    this.line = line;
    this.text = text;
  }

  static {
    shareClass(this, "LineError");
  }
}
