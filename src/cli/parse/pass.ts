import type { Selection } from "./columns.js";
import { type Dialect, InputError, quote, UndecidedField } from "./dialect.js";
import { Omissions } from "./omissions.js";
import { asideOf, type Row, textAt, textOf, timestampOf } from "./row.js";
import { readRows } from "./rows.js";
import { parseTimestamp } from "./timestamp.js";
import { isGap, largeInteger, looksLikeNumber, parseJsonNumber, parseValue } from "./value.js";

/** One point of one series. The only series of a file with one column of values is named "". */
export type ParsedPoint = [series: string, timestamp: bigint, value: number | bigint];

/** Data loggers write a row of units under the header, and some a row of methods under that. */
const MAX_UNITS_ROWS = 2;

/**
 * One reading of an input. Most need just one. But the row that settles what 04/03 means may come
 * a million rows later, and reading again takes less memory than holding them all.
 */
export class Pass {
  readonly #dialect: Dialect;
  readonly omissions = new Omissions();
  #points = 0;
  #hasData = false;
  #doubt: unknown;
  /** The first row of totals or notes, which no data may follow. */
  #footer: Row | undefined;

  private constructor(dialect: Dialect) {
    this.#dialect = dialect;
  }

  /** Runs `read` until a pass leaves no row in doubt, or until one learns nothing new. */
  static async repeat<T>(dialect: Dialect, read: (pass: Pass) => Promise<T>): Promise<T> {
    for (;;) {
      const before = JSON.stringify(dialect);
      const pass = new Pass(dialect);
      try {
        const result = await read(pass);
        pass.#conclude();
        return result;
      } catch (error) {
        // Excel on Windows saves a unit such as °C this way. Digits are the same in any code page.
        if (Object(error).code === "INVALID_ENCODING") dialect.encoding = "windows-1252";
        else if (!(error instanceof UndecidedField)) throw error;
        if (JSON.stringify(dialect) === before) throw error;
      }
    }
  }

  /** The readings in an input, in pages that are never empty. */
  async *read(
    bytes: AsyncIterable<Uint8Array>,
    selection: Selection,
  ): AsyncGenerator<ParsedPoint[]> {
    for await (const rows of readRows(bytes, this.#dialect.encoding, selection)) {
      const readings: ParsedPoint[] = [];
      for (const row of rows) if (!this.#passesOver(row)) this.#readRow(row, readings);
      this.#points += readings.length;
      if (readings.length > 0) yield readings;
    }
  }

  #conclude(): void {
    if (this.#doubt) throw this.#doubt;
    if (!this.#hasData) throw new InputError("no rows of data follow the header", 1);
    if (this.#points === 0) {
      throw new InputError(`every value is a gap, from ${this.omissions.cells.first} on`);
    }
  }

  #passesOver(row: Row): boolean {
    const reason = this.#reasonToPassOver(row);
    if (reason === "totals" || reason === "note") this.#footer ??= row;
    if (reason) this.omissions.addRow(row.line, reason);
    return reason !== undefined;
  }

  /** Words above the data are its units. Below it, only totals and notes are believed. */
  #reasonToPassOver(row: Row): string | undefined {
    const kind = asideOf(row);
    if (kind === "blank") return "no timestamp or value";
    if (kind === undefined || kind === "totals") return kind;
    if (this.#hasData) return kind === "note" ? kind : undefined;
    return this.omissions.rows.count < MAX_UNITS_ROWS ? "units" : undefined;
  }

  /** A cell in doubt has no point, and keeps this pass from being the last. */
  #readRow(row: Row, readings: ParsedPoint[]): void {
    const { line, columns } = row;
    if (this.#footer) {
      const label = quote(this.#footer.cells.map(textOf).find(Boolean) ?? "");
      const message = `${label} is not a timestamp. Totals and notes may only follow the last row of data`;
      throw new InputError(message, this.#footer.line);
    }
    this.#hasData = true;
    this.omissions.addColumns(columns);
    // Each cell is read even if another is in doubt, since it may settle another row.
    const time = this.#attempt(line, () => parseTimestamp(timestampOf(row), this.#dialect));
    for (const index of columns.values) {
      const cell = row.cells[index] ?? "";
      if (typeof cell === "string" && isGap(cell)) {
        this.omissions.addCell(line, columns.names[index], cell);
        continue;
      }
      if (columns.clock !== undefined && textAt(row, columns.clock) === "") {
        throw new InputError("the time of day is empty", line);
      }
      const value =
        typeof cell === "string"
          ? this.#readValue(row, index, cell)
          : this.#attempt(line, () => parseJsonNumber(cell.number));
      if (time === undefined || value === undefined) continue;
      const name = nameOf(row, index);
      const integer = largeInteger(textOf(cell));
      // Only a named series goes into an archive, and only an archive holds integers.
      readings.push([name, time, name === "" ? value : (integer ?? value)]);
      if (name === "" && integer && integer !== BigInt(value)) this.omissions.addRounding(line);
    }
  }

  #readValue({ line, columns, delimiter }: Row, index: number, text: string) {
    try {
      return this.#attempt(line, () => parseValue(text, this.#dialect, delimiter));
    } catch (error) {
      if (!columns.isWide || looksLikeNumber(text)) throw error;
      const name = quote(columns.names[index]);
      throw new InputError(
        `the value ${quote(text)} in the column ${name} is not a number. If that column is ` +
          `text, pass --series ${name}, or --value for each column to keep`,
        line,
      );
    }
  }

  #attempt<T>(line: number, parse: () => T): T | undefined {
    try {
      return parse();
    } catch (error) {
      if (error instanceof InputError) error.line = line;
      if (!(error instanceof UndecidedField)) throw error;
      this.#doubt ??= error;
      return undefined;
    }
  }
}

function nameOf(row: Row, index: number): string {
  const { names, series, isWide } = row.columns;
  if (series === undefined) return isWide ? names[index] : "";
  const sensor = textAt(row, series);
  if (sensor === "") throw new InputError("the series name is empty", row.line);
  return isWide ? `${sensor}/${names[index]}` : sensor;
}
