import { monthNamed } from "../date.js";
import { InputError, quote } from "../dialect.js";
import { type ColumnProfile, holdsDays, isDated, listOf } from "../profile.js";
import { findClock, holdsHalves, isNumericClock } from "./clock-columns.js";
import { mentionsTime, NAME_TIERS, namesClock, namesPart, plainName } from "./names.js";
import type { RoleProfiles, TimePart } from "./names.js";
import type { TimePattern } from "./pattern.js";
import { chooseAmong } from "./rivals.js";

const DATE_PARTS: TimePart[] = ["year", "month", "day"];
const CLOCK_PARTS: TimePart[] = ["hour", "minute", "second", "millisecond"];

/** Finds the columns that make up the time, by their names and by what they hold. */
export function findTimeColumns(columns: ColumnProfile[], pattern?: TimePattern): RoleProfiles {
  const date = findDate(columns, pattern);
  const used = Object.values(date);
  const rest = columns.filter((column) => !used.includes(column));
  const { stamp } = date;
  const day = stamp ?? date.day ?? date.dayOfYear;
  if (day && (!stamp || holdsDays(stamp, pattern) || (pattern && stamp.kind !== "date"))) {
    const clock = findClock(day, rest);
    // A midnight that is written out is believed, unless it stays while another column moves on.
    const isWrittenOut =
      stamp?.kind === "date" && (pattern?.hasClock ?? stamp.cells[0].includes(":"));
    const moves = new Set((clock.clock ?? clock.hour)?.cells).size > 1 || clock.minute;
    return !isWrittenOut || (day.repeats && moves) ? { ...date, ...clock } : date;
  }
  if (date.year && !date.month) refusePartsOfYear(rest);
  return date;
}

/** Gives roles to the columns of `--time`. Those that their names do not explain go from year to second. */
export function roleOfEach(columns: ColumnProfile[]): RoleProfiles {
  if (columns.length === 1 && !namesPart(columns[0].name, "year")) return { stamp: columns[0] };
  const roles: RoleProfiles = {};
  const stamp = columns.find(isDated);
  const parts = stamp ? CLOCK_PARTS : [...DATE_PARTS, "dayOfYear" as const, ...CLOCK_PARTS];
  const isOpen = (part: TimePart): boolean =>
    !roles[part] &&
    !(roles.clock && part !== "millisecond" && CLOCK_PARTS.includes(part)) &&
    !(roles.dayOfYear && DATE_PARTS.includes(part));
  for (const column of columns) {
    const role =
      (column === stamp && "stamp") ||
      (holdsHalves(column) && "half") ||
      ((column.kind === "clock" || namesClock(column.name)) && "clock") ||
      parts.find((part) => isOpen(part) && namesPart(column.name, part)) ||
      parts.find((part) => isOpen(part) && part !== "dayOfYear" && column.kind === "number");
    if (!role || roles[role]) {
      throw new InputError(
        `the column ${quote(column.name)} is no part of a date. Name one --time, or pass ` +
          `--time-format for the columns joined by spaces`,
      );
    }
    roles[role] = column;
  }
  const { year, clock, hour, minute, second, millisecond, half } = roles;
  const lacks =
    (!stamp && !year && "a date or a year") ||
    (((minute && !hour) || (half && !hour && !clock)) && "an hour") ||
    (second && !minute && "a minute") ||
    (millisecond && !second && !clock && "a second");
  if (lacks) throw new InputError(`the columns of --time lack ${lacks}`);
  return roles;
}

function findDate(columns: ColumnProfile[], pattern?: TimePattern): RoleProfiles {
  const named = NAME_TIERS.map((tier) => columns.filter(({ name }) => tier.test(name.trim())));
  const best = (fits: (column: ColumnProfile) => boolean): ColumnProfile[] =>
    named.map((tier) => tier.filter(fits)).find((tier) => tier.length > 0) ?? [];
  const dates = columns.filter(({ kind }) => kind === "date");
  const counts = best(({ kind }) => kind === "number");
  const parts = findDateParts(columns);

  let found = best(isDated);
  // A count from some start is not preferred to a date in silence.
  if (found.length === 0 && dates.length > 0) {
    const isClock = (count: ColumnProfile) => isNumericClock(count) && holdsDays(dates[0], pattern);
    found = [...dates, ...counts.filter((count) => !isClock(count))];
  }
  if (found.length === 0 && parts && (parts.month || parts.dayOfYear || !counts[0])) return parts;
  const fallbacks = [
    () => columns.filter((column) => column.kind === "compact" && mentionsTime(column.name)),
    () => counts,
    () => best(({ kind }) => kind !== "clock"),
    () => (columns.length === 2 ? [timeOfPair(columns)] : []),
    () => columns.filter((column) => isDated(column) && mentionsTime(column.name)),
    () => columns.slice(0, 1).filter((column) => isDated(column) || mentionsTime(column.name)),
    () => best(() => true),
  ];
  for (const fallback of fallbacks) if (found.length === 0) found = fallback();
  if (found.length > 0) return { stamp: chooseAmong(found, columns, pattern) };
  const names = listOf(columns.map(({ name }) => name));
  throw new InputError(`no column is known to hold the time. Pass --time with one of ${names}`);
}

/** Of just two columns, the value is the one that is not named as a time. */
function timeOfPair([first, second]: ColumnProfile[]): ColumnProfile {
  return /^value/i.test(first.name) || /^(time|date|ts$|epoch)/i.test(second.name) ? second : first;
}

function findDateParts(columns: ColumnProfile[]): RoleProfiles | undefined {
  const [year, month, day, dayOfYear] = [...DATE_PARTS, "dayOfYear" as const].map((part) =>
    columns.find(
      ({ name, kind, cells }) =>
        namesPart(name, part) &&
        (kind === "number" || (part === "month" && monthNamed(cells[0] ?? "") > 0)),
    ),
  );
  if (!year) {
    if (!month) return undefined;
    if (columns.some(({ name }) => NAME_TIERS.some((tier) => tier.test(name)))) return undefined;
    throw new InputError(`the column ${quote(month.name)} needs a column of years beside it`);
  }
  if (month && (day || !dayOfYear)) return { year, month, ...(day && { day }) };
  return { year, ...((dayOfYear ?? day) && { dayOfYear: dayOfYear ?? day }) };
}

/** Reading the year alone would put all of these on 1 January. */
function refusePartsOfYear(columns: ColumnProfile[]): void {
  const part = columns.find(({ name }) =>
    /^(week|quarter|period|jan(uary)?)$/.test(plainName(name)),
  );
  if (!part) return;
  throw new InputError(
    `the column ${quote(part.name)} is a part of the year that cannot be read. ` +
      `Give each reading a row with its date`,
  );
}
