import { type Dialect, InputError, quote, UNITS, UndecidedField } from "./dialect.js";

// Date.parse is no help here: it guesses at 03/04, rolls 30 February over and uses the local zone.
const MONTHS =
  "january february march april may june july august september october november december".split(
    " ",
  );
const WEEKDAY = /(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?/.source;
const TIME = /(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d+))?)?/.source;
const ZONE = /(?: ?(?:z|utc|gmt))?(?: ?(?<sign>[+-])(?<hours>\d\d)(?::?(?<minutes>\d\d))?)?/.source;
const SPELLINGS = [
  /(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)/,
  /(?<left>\d\d?)[-/.](?<right>\d\d?)[-/.](?<year>\d{4})/,
  /(?<day>\d\d?)\.?[-/ ](?<name>[a-z]{3,9})\.?[-/ ](?<year>\d{4})/,
  /(?<name>[a-z]{3,9})\.? (?<day>\d\d?),? (?<year>\d{4})/,
].map(({ source }) =>
  RegExp(`^${WEEKDAY}${source}(?:(?:t|,? )${TIME}(?: ?(?<half>[ap])m)?${ZONE})?$`),
);

type Parts = Partial<Record<string, string>>;

/** Splits a date into its parts, if it has one of the known spellings. */
export function dateParts(text: string): Parts | undefined {
  const plain = text
    .toLowerCase()
    .replace(/\s+/g, " ")
    .replace(/^(\d{4})(\d\d)(\d\d)t(\d\d)(\d\d)(\d\d)/, "$1-$2-$3t$4:$5:$6");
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

/** Reads a date as nanoseconds since 1970. Without a zone it is in UTC. */
export function parseDate(text: string, dialect: Dialect): bigint {
  const parts = dateParts(text);
  if (!parts) {
    throw new InputError(
      `${quote(text)} is not a timestamp. Write 2015-03-04T10:00:00Z or an epoch number`,
    );
  }
  const number = (part: string): number => Number(parts[part] ?? 0);
  const [month, day] = monthAndDay(parts, text, dialect);
  const hour = parts.half ? (number("hour") % 12) + (parts.half === "p" ? 12 : 0) : number("hour");
  const date = new Date(0);
  date.setUTCFullYear(number("year"), month - 1, day);
  const exists =
    date.getUTCMonth() === month - 1 &&
    number("hour") <= (parts.half ? 12 : 23) &&
    number("hours") <= 23 &&
    Math.max(number("minute"), number("second"), number("minutes")) <= 59;
  if (!exists) throw new InputError(`${quote(text)} is not a date and time that exists`);

  const fraction = (parts.fraction ?? "").padEnd(9, "0");
  if (/[1-9]/.test(fraction.slice(9))) {
    throw new InputError(`${quote(text)} is finer than a nanosecond`);
  }
  const offset = (parts.sign === "-" ? -1 : 1) * (number("hours") * 60 + number("minutes"));
  const seconds = date.setUTCHours(hour, number("minute") - offset, number("second")) / 1000;
  return BigInt(seconds) * UNITS.s + BigInt(fraction.slice(0, 9));
}

function monthAndDay(parts: Parts, text: string, dialect: Dialect): [number, number] {
  const { name, month, day } = parts;
  if (name) return [MONTHS.findIndex((full) => full.startsWith(name)) + 1, Number(day)];
  if (month) return [Number(month), Number(day)];

  const [left, right] = [Number(parts.left), Number(parts.right)];
  if (left > 12 !== right > 12) dialect.learn("dates", left > 12 ? "dmy" : "mdy", text);
  if (!dialect.known.dates && left !== right && left <= 12) {
    throw new UndecidedField(
      `${quote(text)} is ambiguous: the day or the month may come first. ` +
        `Pass --dates dmy or --dates mdy`,
    );
  }
  return dialect.known.dates === "dmy" ? [right, left] : [left, right];
}
