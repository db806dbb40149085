import { NANOSECONDS } from "../../gorilla/units.js";
import { type Dialect, InputError, quote, UndecidedField } from "./dialect.js";

/** What a clock showed, counted from 1970 as if it were in UTC, and any zone written with it. */
export interface WallTime {
  seconds: number;
  nanoseconds: number;
  /** False for a date alone. */
  hasClock: boolean;
  /** The seconds ahead of UTC. */
  offset?: number;
  /** An abbreviation or an IANA name. */
  zoneName?: string;
}

export type DateOrder = "dmy" | "mdy" | "ymd";

/** As in POSIX, the years 69 to 99 are in the last century. */
export const LAST_SHORT_YEAR = 68;
export const MAX_DATE_LENGTH = 120;

// Date.parse is no help here: it guesses at 03/04, rolls 30 February over and uses the local zone.
const MONTHS =
  "january february march april may june july august september october november december".split(
    " ",
  );
const WEEKDAY = /(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?/.source;
const TIME =
  /(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d+))?)?(?: ?(?<half>[ap])\.?m\.?)?/
    .source;
const OFFSET =
  /(?: ?(?<utc>z|utc|gmt))?(?: ?(?<sign>[+-])(?<hours>\d\d|(?<=[ct].)\d)(?::?(?<minutes>\d\d))?)?/
    .source;
const ZONE_NAME = /(?: ?[([]?(?<zone>[a-z]{1,4}t|utc|mes?z|msk|[a-z]+\/[\w/-]+)[)\]]?)?/.source;
const SPELLINGS = [
  /(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)/,
  /(?<left>\d\d?)(?<mark>[-/.])(?<right>\d\d?)[-/.](?<year>\d{4}|\d\d)/,
  /(?<day>\d\d?)\.?[-/ ](?<name>[a-z]{3,9})\.?[-/ ](?<year>\d{4}|\d\d)/,
  /(?<name>[a-z]{3,9})\.? (?<day>\d\d?),? (?<year>\d{4})/,
  /(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)(?=[t ])/,
  /(?<year>\d{4})-(?<dayOfYear>\d{3})/,
  /(?<year>\d{4})[-/](?<month>\d\d)$/,
].map(({ source }) => RegExp(`^${WEEKDAY}${source}(?:(?:t|,? )${TIME}${OFFSET}${ZONE_NAME})?$`));

type Parts = Partial<Record<string, string>>;

/** Splits a date into its parts, if it has one of the known spellings. */
export function dateParts(text: string): Parts | undefined {
  const plain = text
    .toLowerCase()
    .replace(/\s+/g, " ")
    .replace(/^(\d{8})[t:_ ](\d\d)(\d\d)(\d\d)?/, (_, date, hour, minute, second = "00") => {
      return `${date}t${hour}:${minute}:${second}`;
    });
  if (plain.length > MAX_DATE_LENGTH) return undefined;
  for (const spelling of SPELLINGS) {
    const match = spelling.exec(plain);
    if (match) return match.groups;
  }
  return undefined;
}

/** Whether a field is a time of day, without a date. */
export function looksLikeClock(text: string): boolean {
  return dateParts(`2000-01-01 ${text}`) !== undefined;
}

/** The number of a month from its English name, or 0. */
export function monthNamed(name: string): number {
  return name.length < 3 ? 0 : MONTHS.findIndex((full) => full.startsWith(name.toLowerCase())) + 1;
}

export function fullYear(digits: string): number {
  const year = Number(digits);
  return digits.length > 2 ? year : year + (year > LAST_SHORT_YEAR ? 1900 : 2000);
}

/** Reads a date as nanoseconds since 1970. Without an offset it is in UTC. */
export function parseDate(text: string, dialect: Dialect): bigint {
  const parts = dateParts(text);
  if (!parts || (parts.zone && !parts.sign)) {
    throw new InputError(`${quote(text)} is not a date such as 2015-03-04T10:00:00Z`);
  }
  const wall = wallTimeOf(parts, text, dialect);
  return instantOf(wall, wall.offset ?? 0);
}

/** The nanoseconds since 1970 at which a clock with this offset showed this time. */
export function instantOf({ seconds, nanoseconds }: WallTime, offset: number): bigint {
  const whole = BigInt(seconds - offset) * NANOSECONDS.s;
  return nanoseconds === 0 ? whole : whole + BigInt(nanoseconds);
}

/** Checks a date's parts. `stated` is the order in the header, which a row may overrule. */
export function wallTimeOf(
  parts: Parts,
  text: string,
  dialect: Dialect,
  stated?: DateOrder,
): WallTime {
  const number = (part: string): number => Number(parts[part] ?? 0);
  const [year, month, day] = calendarDay(parts, text, dialect, stated);
  const hour = parts.half ? (number("hour") % 12) + (parts.half === "p" ? 12 : 0) : number("hour");
  const clock = hour * 3600 + number("minute") * 60 + number("second");
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  const exists =
    (parts.dayOfYear ? date.getUTCFullYear() === year : date.getUTCMonth() === month - 1) &&
    // 24:00 is the end of its day.
    (parts.half ? number("hour") <= 12 : hour < 24 || clock + number("fraction") === 86_400) &&
    number("hours") <= 23 &&
    Math.max(number("minute"), number("second"), number("minutes")) <= 59;
  if (!exists) throw new InputError(`${quote(text)} is not a date and time that exists`);

  const fraction = parts.fraction?.padEnd(9, "0") ?? "";
  if (/[1-9]/.test(fraction.slice(9))) {
    throw new InputError(`${quote(text)} is finer than a nanosecond`);
  }
  const offset = (parts.sign === "-" ? -60 : 60) * (number("hours") * 60 + number("minutes"));
  return {
    seconds: date.getTime() / 1000 + clock,
    nanoseconds: Number(fraction.slice(0, 9)),
    hasClock: parts.hour !== undefined,
    offset: parts.sign || parts.utc ? offset : undefined,
    zoneName: parts.zone,
  };
}

function calendarDay(parts: Parts, text: string, dialect: Dialect, stated?: DateOrder): number[] {
  const { name, month, day = 1, dayOfYear, year: digits = "" } = parts;
  const year = fullYear(digits);
  if (name) return [year, monthNamed(name), Number(day)];
  if (month) return [year, Number(month), Number(day)];
  if (dayOfYear) return [year, 1, Number(dayOfYear)];

  const [left, right] = [Number(parts.left), Number(parts.right)];
  if (digits.length === 2 && !dialect.given.dates) {
    if (stated === "ymd" || left > 31) return [fullYear(parts.left!), right, Number(digits)];
    if (!stated) requireYearLast(parts, text, dialect);
  }
  if (left > 12 !== right > 12) {
    const [wasOpen, shown] = [!dialect.known.dates, left > 12 ? "dmy" : "mdy"] as const;
    dialect.learn("dates", shown, text);
    if (wasOpen && stated && stated !== shown) {
      throw new UndecidedField(`${quote(text)} contradicts the header`);
    }
  }
  const order = dialect.known.dates ?? (stated === "ymd" ? undefined : stated);
  if (!order && left !== right && left <= 12) {
    throw new UndecidedField(
      `${quote(text)} is ambiguous: the day or the month may come first. ` +
        `Pass --dates dmy or --dates mdy`,
    );
  }
  return order === "dmy" ? [year, right, left] : [year, left, right];
}

/** The latest date with a short year in each input. */
const shortDates = new WeakMap<Dialect, Parts>();

/** 14/03/24 may be in 2014 or in 2024, until the day is seen to change or cannot be the last part. */
function requireYearLast(parts: Parts, text: string, dialect: Dialect): void {
  const { left, right, year, mark } = parts;
  const last = shortDates.get(dialect) ?? parts;
  shortDates.set(dialect, parts);
  const endsInDay = Number(right) <= 12 && Number(year) >= 1 && Number(year) <= 31;
  dialect.isYearLast ||=
    !endsInDay || left!.length === 1 || (year === last.year && left !== last.left);
  // With full stops the year is nearly always last, so only a sign of the opposite raises a doubt.
  const isUsual = mark === "." && !(left === last.left && year !== last.year);
  if (dialect.isYearLast || isUsual) return;
  throw new UndecidedField(
    `${quote(text)} is ambiguous: the year may come first or last. If it is last, pass --dates dmy` +
      `${Number(left) <= 12 ? " or --dates mdy" : ""}. If it is first, pass --time-format, ` +
      `beginning with yy${mark}MM${mark}dd`,
  );
}
