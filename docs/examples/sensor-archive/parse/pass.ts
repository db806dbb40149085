import type { Point } from "headgate/gorilla";
import type { Row } from "./columns.js";
import { type Dialect, InputError, Unsettled } from "./dialect.js";
import { readRows } from "./rows.js";
import { parseTimestamp } from "./timestamp.js";
import { parseValue } from "./value.js";

/**
 * One reading of an input. Most need just one. But the row that settles what 04/03 means may come
 * a million rows later, and reading again takes less memory than holding them all.
 */
export class Pass {
  private points = 0;
  private doubt: unknown;

  private constructor(private readonly dialect: Dialect) {}

  /** Runs `read` until a pass leaves no row in doubt, or until one learns nothing new. */
  static async repeat<T>(dialect: Dialect, read: (pass: Pass) => Promise<T>): Promise<T> {
    for (;;) {
      const before = JSON.stringify(dialect);
      const pass = new Pass(dialect);
      try {
        const result = await read(pass);
        if (pass.doubt) throw pass.doubt;
        if (pass.points === 0) throw new InputError("no rows of data follow the header", 1);
        return result;
      } catch (error) {
        // Excel on Windows saves a unit such as °C this way. Digits are the same in any code page.
        if (Object(error).code === "INVALID_ENCODING") dialect.encoding = "windows-1252";
        else if (!(error instanceof Unsettled)) throw error;
        if (JSON.stringify(dialect) === before) throw error;
      }
    }
  }

  rows(response: Response): AsyncIterable<Row> {
    return readRows(response, this.dialect.encoding);
  }

  /** A row in doubt has no point, and keeps this pass from being the last. */
  toPoint({ line, timestamp, value, delimiter }: Row): Point<bigint> | undefined {
    // Each field is read even if the other is in doubt, since it may settle another row.
    const time = this.attempt(line, () => parseTimestamp(timestamp, this.dialect));
    const number = this.attempt(line, () =>
      typeof value === "number" ? value : parseValue(value, this.dialect, delimiter),
    );
    if (time === undefined || number === undefined) return undefined;
    this.points++;
    return [time, number];
  }

  private attempt<T>(line: number, parse: () => T): T | undefined {
    try {
      return parse();
    } catch (error) {
      if (error instanceof InputError) error.line = line;
      if (!(error instanceof Unsettled)) throw error;
      this.doubt ??= error;
      return undefined;
    }
  }
}
