import { monthNamed } from "../date.js";
import { InputError, quote } from "../dialect.js";
import { type ColumnProfile, holdsDays, listOf } from "../profile.js";
import { mentionsTime, NAME_TIERS, namesClock, namesPart, plainName } from "./names.js";
import type { TimePart, TimeRole } from "./names.js";
import type { TimePattern } from "./pattern.js";

export type RoleProfiles = Partial<Record<TimeRole, ColumnProfile>>;

const DATE_PARTS: TimePart[] = ["year", "month", "day"];
const CLOCK_PARTS: TimePart[] = ["hour", "minute", "second", "millisecond"];

const isDated = ({ kind }: ColumnProfile) => ["date", "compact", "epoch"].includes(kind);
const isHalf = ({ cells }: ColumnProfile) =>
  cells.length > 0 && cells.every((cell) => /^[ap]\.?m\.?$/i.test(cell));
const isUpTo = ({ cells }: ColumnProfile, most: number) =>
  cells.length > 0 && cells.every((cell) => /^\d+$/.test(cell) && Number(cell) <= most);

/** Finds the columns that make up the time, by their names and by what they hold. */
export function findTimeColumns(columns: ColumnProfile[], pattern?: TimePattern): RoleProfiles {
  const date = findDate(columns, pattern);
  const used = Object.values(date);
  const rest = columns.filter((column) => !used.includes(column));
  const needsClock = date.stamp ? lacksClock(date.stamp, pattern) : (date.day ?? date.dayOfYear);
  if (needsClock) return { ...date, ...findClock(date, rest) };
  if (date.year && !date.month) refuseOtherParts(rest);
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
      (isHalf(column) && "half") ||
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
  if (found.length > 0) return { stamp: oneOf(found, pattern) };
  const names = listOf(columns.map(({ name }) => name));
  throw new InputError(`no column is known to hold the time. Pass --time with one of ${names}`);
}

/** Of just two columns, the value is the one that is not named as a time. */
function timeOfPair([first, second]: ColumnProfile[]): ColumnProfile {
  return /^value/i.test(first.name) || /^(time|date|ts$|epoch)/i.test(second.name) ? second : first;
}

/** A time is preferred to its date alone, and the start of an interval to its end. */
function oneOf(rivals: ColumnProfile[], pattern?: TimePattern): ColumnProfile {
  if (rivals.length === 1) return rivals[0];
  const [first, second] = rivals;
  if (rivals.length === 2 && rivals.every(isDated)) {
    const follows = second.cells[0] === first.cells[1] || second.cells[1] === first.cells[0];
    const isInterval =
      (follows && first.cells.length > 1 && first.cells[0] !== second.cells[0]) ||
      (/\b(start|from|begin|von)\b/.test(plainName(first.name)) &&
        /\b(ende?|to|until|stop|bis)\b/.test(plainName(second.name)));
    if (isInterval && !/\b(ende?|to|until|stop|bis)\b/.test(plainName(first.name))) return first;
    const [day, time] = holdsDays(first, pattern) ? rivals : [second, first];
    const isDateOfTime = time.cells.every((cell, row) => cell.startsWith(day.cells[row]));
    if (isDateOfTime) return time;
  }
  const options = rivals.slice(0, 5).map(({ name }) => `--time ${quote(name)}`);
  throw new InputError(`several columns may hold the time. Pass ${options.join(" or ")}`);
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

/** A midnight that is written out is believed, unless it stands on row after row. */
function lacksClock(stamp: ColumnProfile, pattern?: TimePattern): boolean {
  const isWrittenOut = pattern?.hasClock ?? stamp.cells[0]?.includes(":");
  if (pattern && stamp.kind !== "date") return true;
  return holdsDays(stamp, pattern) && (!isWrittenOut || repeats(stamp));
}

function repeats({ cells }: ColumnProfile): boolean {
  return new Set(cells).size < cells.length;
}

/** A heading such as "Time (s)" is a duration, which may be a sensor's. */
function isNumericClock(column: ColumnProfile): boolean {
  return namesClock(column.name) && !/[([](?:[mun]?s|sec\w*|min\w*|h)[)\]]/i.test(column.name);
}

function findClock(date: RoleProfiles, rest: ColumnProfile[]): RoleProfiles {
  const day = (date.stamp ?? date.day ?? date.dayOfYear)!;
  // On one row a day, a time of day elsewhere is that of the sunrise or of a peak.
  const isTimely = (column: ColumnProfile) => column.index === day.index + 1 || repeats(day);
  const clocks = rest.filter(({ kind }) => kind === "clock");
  const clock =
    clocks.find(({ name }) => namesClock(name) || namesPart(name, "hour")) ??
    clocks.find(isTimely) ??
    rest.find((column) => column.kind !== "empty" && isNumericClock(column));
  const half = rest.find(isHalf);
  if (clock && (clock.kind === "clock" || !namesPart(clock.name, "hour"))) {
    return { clock, ...(half && { half }) };
  }

  // HR may be a heart rate, and Min a minimum.
  const isHour = (column: ColumnProfile): boolean =>
    namesPart(column.name, "hour") &&
    (plainName(column.name).length > 2
      ? column.kind !== "empty"
      : (isUpTo(column, 25) || column.cells.every((cell) => /^\d\d?[03]0$|^0$/.test(cell))) &&
        (date.year ? isTimely(column) : repeats(day) || plainName(column.name) === "hh"));
  const hour = rest.find(isHour);
  const after = (previous: ColumnProfile | undefined, part: TimePart) =>
    previous &&
    rest.find(
      (column) =>
        namesPart(column.name, part) &&
        column.kind === "number" &&
        (column.index === previous.index + 1 || plainName(column.name).length > 3),
    );
  const hasMax = rest.some(({ name }) => plainName(name) === "max");
  const next = after(hour, "minute");
  const minute = hasMax && next && plainName(next.name) === "min" ? undefined : next;
  const found = Object.entries({
    hour,
    minute,
    second: after(minute, "second"),
    half: hour && half,
  });
  return Object.fromEntries(found.filter(([, column]) => column));
}

/** Reading the year alone would put all of these on 1 January. */
function refuseOtherParts(columns: ColumnProfile[]): void {
  const part = columns.find(({ name }) =>
    /^(week|quarter|period|jan(uary)?)$/.test(plainName(name)),
  );
  if (!part) return;
  throw new InputError(
    `the column ${quote(part.name)} is a part of the year that cannot be read. Give each reading a row with its date`,
  );
}
