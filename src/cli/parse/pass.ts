import { type Dialect, InputError, quote, UndecidedField } from "./dialect.js";
import { Omissions } from "./omissions.js";
import type { Selection } from "./profile.js";
import { asideOf, refuseOtherHeader, type Row, sensorOf, textAt, textOf } from "./row.js";
import { readRows } from "./rows.js";
import { TimePattern } from "./time/pattern.js";
import { TimeReader } from "./time/time-reader.js";
import { TimeSpan } from "./time-span.js";
import { largeInteger } from "./value.js";
import { ValueReader } from "./value-reader.js";

/** One point of one series. The only series of a file with one column of values is named "". */
export type ParsedPoint = [series: string, timestamp: bigint, value: number | bigint];

/**
 * One reading of an input. Most need just one. But the row that settles what 04/03 means may come
 * a million rows later, and reading again takes less memory than holding them all.
 */
export class Pass {
  readonly #dialect: Dialect;
  readonly omissions = new Omissions();
  readonly span = new TimeSpan();
  readonly #pattern: TimePattern | undefined;
  readonly #times: TimeReader;
  readonly #values: ValueReader;
  #timeWarnings: string[] = [];
  #points = 0;
  #hasData = false;
  #doubt: unknown;
  /** The first row of totals or notes, which no data may follow. */
  #footer: Row | undefined;

  private constructor(dialect: Dialect) {
    const { timeFormat } = dialect.given;
    this.#dialect = dialect;
    this.#pattern = timeFormat === undefined ? undefined : new TimePattern(timeFormat);
    this.#times = new TimeReader(dialect, this.#pattern);
    this.#values = new ValueReader(dialect, this.omissions);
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
    const options = { ...selection, ...this.#dialect.given, pattern: this.#pattern };
    for await (const rows of readRows(bytes, this.#dialect.encoding, options)) {
      const readings: ParsedPoint[] = [];
      for (const row of rows) if (!this.#passesOver(row)) this.#readRow(row, readings);
      this.#points += readings.length;
      if (readings.length > 0) yield readings;
    }
    this.#timeWarnings = this.#attempt(1, () => this.#times.finish()) ?? [];
  }

  /** The zone and the unit in which the times were read, in a few words. */
  describeTimes(): string {
    return this.#times.describe();
  }

  /** What was not stored, and what suggests that a time is wrong. */
  warnings(): string[] {
    return [...this.omissions.describe(), ...this.#timeWarnings, ...this.span.describe()];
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
    if (reason === "note") this.#attempt(row.line, () => this.#times.checkNote(row));
    if (reason) this.omissions.addRow(row.line, reason);
    return reason !== undefined;
  }

  /** Words above the data are its units. Below it, only totals and notes are believed. */
  #reasonToPassOver(row: Row): string | undefined {
    if (row.aside) return row.aside;
    const kind = asideOf(row);
    if (kind === "blank") return "no timestamp or value";
    if (kind === undefined || kind === "totals") return kind;
    if (this.#hasData && kind === "units" && row.delimiter) refuseOtherHeader(row);
    if (this.#hasData) return kind === "note" || this.#footer ? "note" : undefined;
    return "units";
  }

  #readRow(row: Row, readings: ParsedPoint[]): void {
    const { columns } = row;
    if (this.#footer) {
      const label = quote(this.#footer.cells.map(textOf).find(Boolean) ?? "");
      const message = `${label} is not a timestamp. Totals and notes may only follow the last row of data`;
      throw new InputError(message, this.#footer.line);
    }
    this.#hasData = true;
    this.omissions.addColumns(columns);
    if (!columns.byClock) return this.#readCells(row, readings);
    for (const one of columns.byClock) this.#readCells({ ...row, columns: one }, readings);
  }

  /** A cell in doubt has no point, and keeps this pass from being the last. */
  #readCells(row: Row, readings: ParsedPoint[]): void {
    const { line, columns } = row;
    const filled = columns.values.filter((index) => !this.#passesOverCell(row, index));
    const sensor = sensorOf(row, filled.length > 0);
    // Each cell is read even if another is in doubt, since it may settle another row.
    const time = this.#attempt(line, () => this.#times.read(row, sensor, filled));
    for (const index of filled) {
      const name = columns.isWide ? `${sensor && `${sensor}/`}${columns.names[index]}` : sensor;
      const value = this.#attempt(line, () => this.#values.read(row, index, name));
      if (time === undefined || value === undefined) continue;
      const integer = largeInteger(textAt(row, index));
      // Only a named series goes into an archive, and only an archive holds integers.
      readings.push([name, time, name === "" ? value : (integer ?? value)]);
      if (name === "" && integer && integer !== BigInt(value)) this.omissions.addRounding(line);
      this.span.add(name, time, line);
    }
  }

  #passesOverCell(row: Row, index: number): boolean {
    const text = textAt(row, index);
    const isGap = this.#values.isGap(text);
    if (isGap) this.omissions.addCell(row.line, row.columns.names[index], text);
    return isGap;
  }

  #attempt<T>(line: number, parse: () => T): T | undefined {
    try {
      return parse();
    } catch (error) {
      if (error instanceof InputError) error.line ??= line;
      if (!(error instanceof UndecidedField)) throw error;
      this.#doubt ??= error;
      return undefined;
    }
  }
}
