import { InputError, quote } from "../dialect.js";
import type { ColumnProfile } from "../profile.js";
import { namesClock, namesPart, plainName, type RoleProfiles, type TimePart } from "./names.js";

/** Whether a column holds AM and PM. */
export function holdsHalves({ cells }: ColumnProfile): boolean {
  return cells.length > 0 && cells.every((cell) => /^[ap]\.?m\.?$/i.test(cell));
}

/** A heading such as "Time (s)" is a duration, which may be a sensor's. */
export function isNumericClock({ name, kind }: ColumnProfile): boolean {
  const isDuration = /[([](?:[mun]?s|sec\w*|min\w*|h)[)\]]/i.test(name);
  return kind === "number" && namesClock(name) && !isDuration;
}

/** Finds the time of day that goes with a column of days, in one column or in several. */
export function findClock(day: ColumnProfile, rest: ColumnProfile[]): RoleProfiles {
  const clocks = rest.filter(({ kind }) => kind === "clock");
  const clock =
    clocks.find(({ name }) => namesClock(name) || namesPart(name, "hour")) ??
    // On one row a day, a time of day further off is that of the sunrise or of a peak.
    clocks.find(({ index }) => index === day.index + 1 || day.repeats) ??
    rest.find((column) => isNumericClock(column) && !namesPart(column.name, "hour")) ??
    rest.find(({ name, kind }) => kind === "text" && /^time$/i.test(name));
  const hour = clock ? undefined : rest.find((column) => isHour(column, day));
  if (!clock && !hour) refusePartsOfDay(day, rest);

  // Min may be a minimum, and ms a latency.
  const hasMax = rest.some(({ name }) => plainName(name) === "max");
  const after = (previous: ColumnProfile | undefined, part: TimePart) =>
    previous &&
    rest.find(({ name, kind, index }) => {
      const plain = plainName(name);
      const isClear = index === previous.index + 1 || plain === part;
      const isOther = plain === "ms" || (plain === "min" && hasMax);
      return kind === "number" && namesPart(name, part) && isClear && !isOther;
    });
  const minute = after(hour, "minute");
  const second = after(minute, "second");
  const millisecond = after(second ?? clock, "millisecond");
  const half = (clock ?? hour) && rest.find(holdsHalves);
  const found = Object.entries({ clock, hour, minute, second, millisecond, half });
  return Object.fromEntries(found.filter(([, column]) => column));
}

/** A short name needs more than that to be the hour, since HR may be a heart rate. */
function isHour({ name, kind, cells, index }: ColumnProfile, day: ColumnProfile): boolean {
  if (!namesPart(name, "hour") || kind === "empty") return false;
  const plain = plainName(name);
  if (plain.length > 2 || plain === "hh") return true;
  const areHours = cells.every((cell) => /^([01]?\d|2[0-5]|[012]?\d[03]0)$/.test(cell));
  return areHours && (day.repeats || (day.kind === "number" && index === day.index + 1));
}

/** Reading the date alone would put all of a day's rows at midnight. */
function refusePartsOfDay(day: ColumnProfile, rest: ColumnProfile[]): void {
  const part = rest.find(({ index }) => index === day.index + 1);
  const isPart = /\b(period|interval|slot|quarter|minute|hours)\b/.test(
    plainName(part?.name ?? ""),
  );
  if (!part || !isPart || part.kind !== "number") return;
  const [first, second] = part.cells.map(Number);
  if (!day.repeats || day.cells[0] !== day.cells[1] || !(first <= 1 && second > first)) return;
  throw new InputError(
    `the column ${quote(part.name)} numbers the parts of a day, which cannot be read. ` +
      `Write each row's time of day`,
  );
}
