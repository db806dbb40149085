import { type Dialect, InputError, quote, UndecidedField } from "./dialect.js";
import type { Omissions } from "./omissions.js";
import { type Row, textAt } from "./row.js";
import { isGap, looksLikeNumber, parseJsonNumber, parseValue, splitUnit } from "./value.js";

/** Reads the values of one pass. */
export class ValueReader {
  readonly #dialect: Dialect;
  readonly #omissions: Omissions;
  readonly #gaps: ReadonlySet<string>;
  /** The unit in each series' cells, which is empty for plain numbers. Kept only if there are units. */
  readonly #units = new Map<string, string>();

  constructor(dialect: Dialect, omissions: Omissions) {
    this.#dialect = dialect;
    this.#omissions = omissions;
    this.#gaps = new Set(dialect.given.gaps?.map(gapKey));
  }

  isGap(text: string): boolean {
    return isGap(text) || (this.#gaps.size > 0 && this.#gaps.has(gapKey(text)));
  }

  read(row: Row, index: number, series: string): number {
    const text = textAt(row, index);
    if (typeof row.cells[index] === "object") return parseJsonNumber(text);
    const [digits, unit] = splitUnit(text);
    const value = parseValue(digits, this.#dialect, row.delimiter);
    if (value === undefined) throw notANumber(row, index);
    // Zero and NaN are the same in any unit, and are often written without one.
    if (unit !== "" || (value !== 0 && Number.isFinite(value))) this.#keepUnit(series, unit, text);
    if (unit !== "") this.#omissions.addUnit(row.line, text);
    return value;
  }

  /** 900 W and 1.2 kW cannot both lose their unit. */
  #keepUnit(series: string, unit: string, text: string): void {
    if (!this.#dialect.hasUnits) {
      if (unit === "") return;
      this.#dialect.hasUnits = true;
      throw new UndecidedField(`${quote(text)} has a unit, which the values above it may lack`);
    }
    const known = this.#units.get(series);
    if (known === undefined) this.#units.set(series, unit);
    else if (known !== unit) {
      throw new InputError(
        `the value ${quote(text)} is not in the unit of those above it, which is ` +
          `${known ? quote(known) : "none"}. Export the values in one unit`,
      );
    }
  }
}

/** `--gap -9999` also stands for -9999.0 and -9999,00. */
function gapKey(text: string): string {
  const key = text.trim().toLowerCase();
  return /^[+-]?\d+([.,]\d*)?$/.test(key) && !/,\d{3}$/.test(key)
    ? String(Number(key.replace(",", ".")))
    : key;
}

function notANumber(row: Row, index: number): InputError {
  const { names, isWide } = row.columns;
  const [text, name] = [textAt(row, index), quote(names[index])];
  if (/^(\[…\]|\{…\})$/.test(text)) {
    return new InputError(`${name} is nested. Pass --value for each key that holds a number`);
  }
  const isWord = !/\d/.test(text) && !looksLikeNumber(text);
  const gap = isWord ? `. If it marks a missing value, pass --gap ${quote(text)}` : "";
  if (!isWide) return new InputError(`the value ${quote(text)} is not a number${gap}`);
  return new InputError(
    `the value ${quote(text)} in the column ${name} is not a number. If that column is ` +
      `text, pass --series ${name}, or --value for each column to keep${gap}`,
  );
}
