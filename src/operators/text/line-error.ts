import { HeadgateError } from "../../core/errors.js";

/**
 * A line that `lines` or `ndjson` could not read. Its code is `INVALID_ENCODING`, `INVALID_JSON` or
 * `LINE_TOO_LONG`.
 */
export class LineError extends HeadgateError {
  override name = "LineError";

  /**
   * @param line - The number of the line, from 1. Blank lines count.
   * @param text - The line, unless it was too long or could not be decoded.
   */
  constructor(
    code: string,
    problem: string,
    readonly line: number,
    readonly text?: string,
    options?: ErrorOptions,
  ) {
    super(code, `Line ${line} ${problem}`, options);
  }
}
