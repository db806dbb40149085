import type { TimeUnit } from "../../gorilla/types.js";
import { NANOSECONDS, TIME_UNITS } from "../../gorilla/units.js";
import { dateParts } from "./date.js";
import { type Dialect, InputError, quote, UndecidedField } from "./dialect.js";
import { startOfInterval } from "./time/interval.js";

const COUNT = /^([+-]?\d{1,30})(?:[.,](\d{1,30}))?(?:e([+-]?\d\d?))?$/i;

export function looksLikeCount(text: string): boolean {
  return COUNT.test(text);
}

export function looksLikeDate(text: string): boolean {
  return dateParts(text) !== undefined || startOfInterval(text) !== undefined;
}

/** Whether a field has the shape of a timestamp. Every plain number has. */
export function looksLikeTimestamp(text: string): boolean {
  return looksLikeCount(text) || looksLikeDate(text);
}

/** Converts the nanoseconds that `text` stands for exactly, into a count of `dialect.unit`. */
export function inStoredUnit(nanoseconds: bigint, text: string, dialect: Dialect): bigint {
  if (nanoseconds % NANOSECONDS[dialect.unit] !== 0n) {
    const needed = TIME_UNITS.find((unit) => nanoseconds % NANOSECONDS[unit] === 0n) ?? "ns";
    if (dialect.given.unit) {
      throw new InputError(
        `${quote(text)} is finer than --unit ${dialect.unit}. Pass --unit ${needed}, or no --unit`,
      );
    }
    dialect.unit = needed;
    throw new UndecidedField(`${quote(text)} needs the finer unit ${needed}`);
  }
  const timestamp = nanoseconds / NANOSECONDS[dialect.unit];
  if (timestamp !== BigInt.asIntN(64, timestamp)) {
    throw new InputError(`${quote(text)} does not fit in 64 bits as a count of ${dialect.unit}`);
  }
  return timestamp;
}

/** The nanoseconds in a number of steps, in integer arithmetic, since a double would round them. */
export function nanosecondsIn(text: string, step: bigint): bigint {
  const [, whole, fraction = "", exponent = "0"] = COUNT.exec(text)!;
  const shift = Number(exponent) - fraction.length;
  if (shift === 0 && fraction === "") return BigInt(whole) * step;
  const scale = 10n ** BigInt(Math.abs(shift));
  const digits = BigInt(whole + fraction) * step;
  if (shift >= 0) return digits * scale;
  if (digits % scale !== 0n) throw new InputError(`${quote(text)} is finer than a nanosecond`);
  return digits / scale;
}

/** At most one unit puts a number between 1979 and 2286. */
export function likelyUnit(count: number): TimeUnit | undefined {
  const size = Math.abs(count);
  return TIME_UNITS.find((_, i) => size >= 3e8 * 1000 ** i && size < 1e10 * 1000 ** i);
}

/** The unit of a number that neither an option nor the header explains, from the sizes in its file. */
export function unitBySize(text: string, dialect: Dialect): TimeUnit {
  const count = Number(text.replace(",", "."));
  const { unit = "s" } = dialect.given;
  const isSmall = Number.isInteger(count) && Math.abs(count) < 10_000;
  // A small count is seconds from a start, unless --unit may have been meant to say otherwise.
  const shown = likelyUnit(count) ?? (isSmall && unit === "s" ? "s" : undefined);
  if (shown) dialect.learn("epoch", shown, text);
  if (dialect.known.epoch) return dialect.known.epoch;
  throw new UndecidedField(`${quote(text)} is ambiguous: ${doubtAbout(count, isSmall)}`);
}

function doubtAbout(count: number, isSmall: boolean): string {
  const counted = "counts s, ms, us or ns, pass that unit as --epoch";
  if (isSmall) return `--unit is only the unit to store. If the number ${counted}`;
  if (count > 20_000 && count < 60_000) {
    return `it may be a spreadsheet's day number, which must be saved as a date. Only if it ${counted}`;
  }
  if (count < 10_000) return `nothing gives its unit. If it ${counted}`;
  return `if it is a date without separators, pass --time-format. If it ${counted}`;
}
