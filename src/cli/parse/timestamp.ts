import { dateParts, parseDate } from "./date.js";
import {
  type Dialect,
  InputError,
  quote,
  type Unit,
  UNIT_NAMES,
  UNITS,
  UndecidedField,
} from "./dialect.js";

const EPOCH = /^([+-]?\d{1,30})(?:[.,](\d{1,30}))?(?:e([+-]?\d\d?))?$/i;

/** Whether a field has the shape of a timestamp. Every plain number has. */
export function looksLikeTimestamp(text: string): boolean {
  return EPOCH.test(text) || dateParts(text) !== undefined;
}

/** Reads a date or an epoch number exactly, as a count of `dialect.unit` since 1970. */
export function parseTimestamp(text: string, dialect: Dialect): bigint {
  if (text === "") throw new InputError("the timestamp is empty");
  const nanoseconds = parseEpoch(text, dialect) ?? parseDate(text, dialect);
  if (nanoseconds % UNITS[dialect.unit] !== 0n) {
    dialect.unit = UNIT_NAMES.find((unit) => nanoseconds % UNITS[unit] === 0n) ?? "ns";
    throw new UndecidedField(`${quote(text)} needs the finer unit ${dialect.unit}`);
  }
  const timestamp = nanoseconds / UNITS[dialect.unit];
  if (timestamp !== BigInt.asIntN(64, timestamp)) {
    throw new InputError(`${quote(text)} does not fit in 64 bits as a count of ${dialect.unit}`);
  }
  return timestamp;
}

function parseEpoch(text: string, dialect: Dialect): bigint | undefined {
  const match = EPOCH.exec(text);
  if (!match) return undefined;
  const [, whole, fraction = "", exponent = "0"] = match;
  if (!dialect.given.epoch) learnUnit(Number(`${whole}.${fraction}e${exponent}`), text, dialect);
  if (!dialect.known.epoch) {
    throw new UndecidedField(
      `${quote(text)} is ambiguous: it may be an epoch number, a spreadsheet's day number or a ` +
        `date without separators. Write it as 2015-03-04T10:00:00Z, or pass --epoch s, ms, us or ns`,
    );
  }
  // Integer arithmetic, because a double would round the last digits.
  const shift = Number(exponent) - fraction.length;
  const scale = 10n ** BigInt(Math.abs(shift));
  const digits = BigInt(whole + fraction) * UNITS[dialect.known.epoch];
  if (shift >= 0) return digits * scale;
  if (digits % scale !== 0n) throw new InputError(`${quote(text)} is finer than a nanosecond`);
  return digits / scale;
}

/** At most one unit puts a number between 1979 and 2286. */
export function likelyUnit(count: number): Unit | undefined {
  const size = Math.abs(count);
  return UNIT_NAMES.find((_, i) => size >= 3e8 * 1000 ** i && size < 1e10 * 1000 ** i);
}

/** A small count is seconds from a start. */
function learnUnit(count: number, text: string, dialect: Dialect): void {
  const size = Math.abs(count);
  const unit = likelyUnit(count);
  if (unit) dialect.learn("epoch", unit, text);
  else if (Number.isInteger(size) && size < 10_000) dialect.learn("epoch", "s", text);
}
