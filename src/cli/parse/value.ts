import { type Dialect, InputError, quote, UndecidedField } from "./dialect.js";

const SPELLINGS = {
  point: /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[, ']\d{3})+)(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i,
  comma: /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[. ']\d{3})+)(?:,\d*)?|,\d+)(?:e[+-]?\d+)?$/i,
};

const PLAIN = /^-?\d+(?:\.\d+)?$/;

const GAP =
  /^(|n\/?a|n\.a\.|<na>|null|none|nil|missing|unavailable|unknown|undefined|no data|\\n|\?|[-–—]+|#(n\/a|div\/0!|value!|ref!|num!|null!|name\?))$/i;
/** After a space any word is a unit. Without one, 12B or 0xF may be a code. */
const WITH_UNIT =
  /^(.*[\d)])(?:\s([\p{L}°%‰$€£][\p{L}°%/²³·]*[23]?)|([°%‰€][CF]?|[kMm]?(?:Wh?|V|A|Hz)|[hk]?Pa|m?bar|ppm|dBm?|lx|[kcm]m|kg|ms|m[³3]))$/u;
const WITH_CURRENCY = /^(-?)([$€£]) ?(.*)$/;
const SPECIAL = /^(nan|[+-]?inf(inity)?)$/i;

/** Whether a cell says that there was no reading. NaN does not: it is a value, and is stored. */
export function isGap(text: string): boolean {
  return GAP.test(text);
}

export function looksLikeNumber(text: string): boolean {
  const plain = normalize(text);
  return SPECIAL.test(plain) || SPELLINGS.point.test(plain) || SPELLINGS.comma.test(plain);
}

/** Whether a cell is a number, with a unit or without. */
export function looksLikeValue(text: string): boolean {
  return looksLikeNumber(splitUnit(text)[0]);
}

/** Parts "20.5 °C" into its number and its unit, which is empty if there is none. */
export function splitUnit(text: string): [digits: string, unit: string] {
  if (PLAIN.test(text) || text.length > 60) return [text, ""];
  const [, sign, currency, amount] = WITH_CURRENCY.exec(text) ?? [];
  if (currency) return [sign + amount, currency];
  const [, digits = text, spaced, attached] = WITH_UNIT.exec(text) ?? [];
  return [digits, spaced ?? attached ?? ""];
}

/** A whole number that fits in 64 bits but is past a float's safe integers, as a counter may be. */
export function largeInteger(text: string): bigint | undefined {
  if (!/^[+-]?\d{16,19}$/.test(text) || Number.isSafeInteger(Number(text))) return undefined;
  const integer = BigInt(text);
  return integer === BigInt.asIntN(64, integer) ? integer : undefined;
}

export function parseJsonNumber(text: string): number {
  return SPECIAL.test(text) ? parseSpecial(text) : finite(Number(text), text);
}

/**
 * Reads a number with a decimal point or comma, and gives undefined for other text. `delimiter` is
 * what separates the file's fields.
 */
export function parseValue(text: string, dialect: Dialect, delimiter?: string): number | undefined {
  if (dialect.known.decimal === "point" && PLAIN.test(text)) return finite(Number(text), text);
  const plain = normalize(text);
  if (SPECIAL.test(plain)) return parseSpecial(plain);

  const point = SPELLINGS.point.test(plain);
  const comma = SPELLINGS.comma.test(plain);
  if (!point && !comma) return undefined;
  if (point !== comma) dialect.learn("decimal", point ? "point" : "comma", text);
  else if (!dialect.known.decimal && /[.,]/.test(plain)) settleLoneMark(text, dialect, delimiter);

  const digits =
    dialect.known.decimal === "comma"
      ? plain.replace(/[. ']/g, "").replace(",", ".")
      : plain.replace(/[, ']/g, "");
  return finite(Number(digits), text);
}

/** Accountants write a negative number as (3.25), and some older systems as 3.25-. */
function normalize(text: string): string {
  return text
    .normalize("NFKC")
    .replace("−", "-")
    .replace(/^\( ?([\d.,][^()]*?) ?\)$|^([\d.,].*?) ?-$/, "-$1$2");
}

function parseSpecial(text: string): number {
  if (/^nan$/i.test(text)) return NaN;
  return text.startsWith("-") ? -Infinity : Infinity;
}

function finite(value: number, text: string): number {
  if (!Number.isFinite(value)) throw new InputError(`the value ${quote(text)} is too large`);
  return value;
}

/** 1.234 and 1,234 read both ways. Points are the norm, and semicolons go with decimal commas. */
function settleLoneMark(text: string, dialect: Dialect, delimiter?: string): void {
  if (text.includes(".")) return dialect.learn("decimal", "point", text);
  if (delimiter === ";") return dialect.learn("decimal", "comma", text);
  throw new UndecidedField(
    `the value ${quote(text)} is ambiguous: its comma may mark decimals or thousands. ` +
      `Pass --decimal comma or --decimal point`,
  );
}
