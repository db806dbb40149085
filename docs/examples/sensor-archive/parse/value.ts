import { type Dialect, InputError, quote, Unsettled } from "./dialect.js";

const SPELLINGS = {
  point: /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[, ']\d{3})+)(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i,
  comma: /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[. ']\d{3})+)(?:,\d*)?|,\d+)(?:e[+-]?\d+)?$/i,
};

/** Reads a number with a decimal point or comma. `delimiter` is what separates the file's fields. */
export function parseValue(text: string, dialect: Dialect, delimiter?: string): number {
  if (text === "") throw new InputError("the value is empty. Fill it in, or remove the row");
  const plain = text.normalize("NFKC").replace("−", "-");
  if (/^nan$/i.test(plain)) return NaN;
  if (/^[+-]?inf(inity)?$/i.test(plain)) return plain.startsWith("-") ? -Infinity : Infinity;

  const point = SPELLINGS.point.test(plain);
  const comma = SPELLINGS.comma.test(plain);
  if (!point && !comma) throw new InputError(`the value ${quote(text)} is not a number`);
  if (point !== comma) dialect.learn("decimal", point ? "point" : "comma", text);
  else if (!dialect.known.decimal && /[.,]/.test(plain)) settleLoneMark(text, dialect, delimiter);

  const digits =
    dialect.known.decimal === "comma"
      ? plain.replace(/[. ']/g, "").replace(",", ".")
      : plain.replace(/[, ']/g, "");
  const value = Number(digits);
  if (!Number.isFinite(value)) throw new InputError(`the value ${quote(text)} is too large`);
  return value;
}

/** 1.234 and 1,234 read both ways. Points are the norm, and semicolons go with decimal commas. */
function settleLoneMark(text: string, dialect: Dialect, delimiter?: string): void {
  if (text.includes(".")) return dialect.learn("decimal", "point", text);
  if (delimiter === ";") return dialect.learn("decimal", "comma", text);
  throw new Unsettled(
    `the value ${quote(text)} is ambiguous: its comma may mark decimals or thousands. ` +
      `Pass --decimal comma or --decimal point`,
  );
}
