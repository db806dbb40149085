import { type DateOrder, dateParts } from "../date.js";
import { type GivenConventions, InputError, quote } from "../dialect.js";
import { type ColumnProfile, findNamed, type Selection, type TableSample } from "../profile.js";
import { wholeDigits } from "./compact.js";
import { holdsIntervals } from "./interval.js";
import { plainName, type RoleProfiles, type TimeRole } from "./names.js";
import { meaningOfNumbers, type NumberMeaning } from "./numbers.js";
import type { TimePattern } from "./pattern.js";
import { findTimeColumns, roleOfEach } from "./time-columns.js";
import { namesZone, zoneAbove, type ZoneHint, zoneInHeader, zonesIn } from "./zone-hints.js";

/** Everything that the user has said of an input. */
export interface ReadingOptions extends Selection, GivenConventions {
  pattern?: TimePattern;
}

/** Where a table keeps its time, and what its top says of how to read that. */
export interface TimeLayout extends NumberMeaning {
  roles: Partial<Record<TimeRole, number>>;
  /** Every column that the time takes. */
  indexes: readonly number[];
  /** The columns whose cells, joined by spaces, are the stamp. */
  joined?: readonly number[];
  order?: DateOrder;
  /** Whether 04:00-05:00 is an interval, rather than a time and an offset. */
  hasIntervals: boolean;
  /** The digits of a time of day that is a number: 2 for HH, 4 for HHmm and 6 for HHmmss. */
  clockDigits?: number;
  /** The time of day of a column that is headed by one. */
  clock?: string;
  zone?: ZoneHint;
}

/** Finds the time in a table's columns, and gathers every hint at how to read it. */
export function findTimeLayout(
  table: TableSample,
  columns: ColumnProfile[],
  options: ReadingOptions,
): TimeLayout {
  const named = (names: readonly string[] = []): ColumnProfile[] =>
    names.map((name) => columns[findNamed(table.names, name, table.line)]);
  const taken = new Set([...named(options.series), ...named(options.values)]);
  const free = columns.filter((column) => !taken.has(column));
  const { pattern } = options;

  const chosen = options.time && named(options.time);
  const times = chosen?.filter((column) => chosen.length === 1 || !holdsZones(column));
  let roles: RoleProfiles;
  if (!times) roles = findTimeColumns(free, pattern);
  else if (pattern && !(times[0].kind === "date" && fitsAlone(times, pattern))) roles = {};
  else roles = roleOfEach(times);
  const used = times ?? Object.values(roles).sort((a, b) => a.index - b.index);
  const isJoined = pattern && !(roles.stamp && fitsAlone([roles.stamp], pattern));
  if (isJoined) roles = { stamp: used[0] };

  const zone = zoneInHeader(used.flatMap(({ labels }) => labels));
  const mayHaveColumn = !(chosen && options.zone) && !zone?.zones.length;
  const zoneColumn =
    chosen?.find((column) => !used.includes(column)) ??
    free.find((column) => mayHaveColumn && !used.includes(column) && isZoneOf(roles, column));
  if (zoneColumn) roles.zone = zoneColumn;

  const clock = roles.clock ?? roles.hour;
  const headings = table.names.filter((name) => namesZone(name) && /[:=]/.test(name));
  return {
    roles: Object.fromEntries(Object.entries(roles).map(([role, { index }]) => [role, index])),
    indexes: [...used, ...(zoneColumn ? [zoneColumn] : [])].map(({ index }) => index),
    joined: isJoined ? used.map(({ index }) => index) : undefined,
    ...(roles.stamp && !pattern && meaningOfNumbers(roles.stamp, table.above, options.epoch)),
    order: roles.stamp && orderIn(roles.stamp.labels),
    hasIntervals: holdsIntervals((clock ?? roles.stamp)?.cells ?? [], !clock),
    clockDigits:
      clock?.kind === "number" && !roles.minute ? digitsOfClock(clock, !roles.clock) : undefined,
    zone: zone?.zones.length ? zone : (zoneAbove([...table.above, headings]) ?? zone),
  };
}

/** Whether a pattern is for the first column, rather than for all of them joined. */
function fitsAlone([{ cells }, ...others]: ColumnProfile[], pattern: TimePattern): boolean {
  const joined = [cells[0], ...others.map((column) => column.cells[0])].join(" ");
  if (others.length > 0 && pattern.read(joined)) return false;
  return cells.some((cell) => pattern.read(cell));
}

/** "Zone" may also be a part of a building, and "offset" a sensor. */
function holdsZones({ name, cells }: ColumnProfile): boolean {
  if (cells.length === 0) return false;
  if (namesZone(name)) return true;
  const isZone = (cell: string) =>
    /\/|^[+-]\d\d:?\d\d$|^[A-Z]{3}|^Z$/.test(cell) && cell !== "WEST";
  return (
    /^(zone|offset|time offset)$/.test(plainName(name)) &&
    cells.every((cell) => isZone(cell) && (cell === "Z" || zonesIn(cell) !== undefined))
  );
}

/** Beside times that need no zone, a column of numbers stays a sensor. */
function isZoneOf({ stamp }: RoleProfiles, column: ColumnProfile): boolean {
  if (!holdsZones(column)) return false;
  const parts = dateParts(stamp?.cells[0] ?? "");
  const isAbsolute =
    stamp?.kind === "epoch" || stamp?.kind === "number" || parts?.utc || parts?.sign;
  return !(isAbsolute && column.kind === "number");
}

/** The order in a heading such as "Date (MM/DD/YYYY)" or "TT.MM.JJ". */
function orderIn(labels: readonly string[]): DateOrder | undefined {
  const text = labels.join(" ").toLowerCase();
  if (/(yy|jj)[-/.]mm[-/.](dd|tt)/.test(text)) return "ymd";
  if (/\b(dd?|tt|jj)[-/.]mm?[-/.][yja]/.test(text)) return "dmy";
  return /\bmm?[-/.]dd?[-/.]y/.test(text) ? "mdy" : undefined;
}

function digitsOfClock({ name, labels, cells: texts }: ColumnProfile, isHour: boolean): number {
  const cells = texts.map(wholeDigits);
  const heading = labels.join(" ");
  const widest = Math.max(...cells.map((cell) => cell.length));
  const latest = Math.max(...cells.map(Number));
  if (/hhmmss/i.test(heading) || cells.every((cell) => /^\d{6}$/.test(cell))) return 6;
  if (/hhmm|h(ou)?r.?mi?n/i.test(heading)) return 4;
  if (widest <= 2 && (isHour || latest === 23 || latest === 24)) return 2;
  // Minutes of the day have 60 to 99 among them, unless they are far apart.
  const isHhmm = cells.every((cell) => /^\d{1,4}$/.test(cell) && Number(cell) % 100 < 60);
  if (isHhmm && widest > 2) return 4;
  throw new InputError(
    `the column ${quote(name)} is ambiguous as a time of day. Pass --time-format for the date ` +
      `and this column joined by a space, ending in H for hours or HHmm for hours and minutes`,
  );
}
