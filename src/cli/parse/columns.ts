import { InputError, quote } from "./dialect.js";
import { type ColumnProfile, findNamed, holdsDays, kindOf, profilesOf } from "./profile.js";
import type { Selection, TableSample } from "./profile.js";
import { findTimeLayout, type ReadingOptions, type TimeLayout } from "./time/time-layout.js";

/** What each of a header's names, or of an object's keys, is for. */
export interface ColumnRoles {
  names: readonly string[];
  time: TimeLayout;
  /** The columns that name the sensor. */
  series: readonly number[];
  values: readonly number[];
  /** Whether each column of values is a series, named after it. */
  isWide: boolean;
  /** Whether these are the columns that `unpack` writes, whose names are exact. */
  isUnpacked: boolean;
  leftOut: readonly string[];
  /** Where each column of values is headed by a time of day, the roles for reading each. */
  byClock?: readonly ColumnRoles[];
}

/** What the top of a table shows about its time. */
export interface TimeFindings {
  time: TimeLayout;
  /** The columns of other dates and times, such as the end of an interval. */
  otherTimes: readonly number[];
  /** Whether the time is a date alone. */
  lacksClock: boolean;
  /** Whether a column of numbers adds to a timestamp. */
  hasNumericPart: boolean;
}

const ROW_NUMBER = /^(|#|index|row|unnamed: \d+)$/i;
const REMARK = /^(notes?|comments?|remarks?|description|units?)$/i;
const SENSOR_NAME = /^(id|(series|sensor|device|station|metric|tag|channel)([ _]?(id|name))?)$/i;

export const isValueName = (name: string): boolean => /^value$/i.test(name.trim());

/** Whether a column of this name may hold readings, rather than remarks or row numbers. */
export function mayBeSensor(name: string): boolean {
  return !ROW_NUMBER.test(name) && !REMARK.test(name);
}

export function findTime(table: TableSample, options: ReadingOptions): TimeFindings {
  const columns = profilesOf(table, options.series, options.pattern);
  try {
    const time = findTimeLayout(table, columns, options);
    const { stamp, day, dayOfYear, clock, hour, zone } = time.roles;
    const isTime = ({ kind, cells }: ColumnProfile) =>
      kind === "clock" ||
      (kind === "compact" && time.compact) ||
      (kind === "date" && kindOf(cells[0]) === "date");
    const isDay =
      stamp === undefined ? (day ?? dayOfYear) !== undefined : holdsDays(columns[stamp]);
    return {
      time,
      otherTimes: columns.filter(isTime).map(({ index }) => index),
      lacksClock: isDay && (clock ?? hour) === undefined,
      hasNumericPart:
        stamp !== undefined &&
        [hour, zone].some((i) => i !== undefined && columns[i].kind === "number"),
    };
  } catch (error) {
    if (error instanceof InputError) error.line ??= table.line;
    throw error;
  }
}

/** Finds the values: the columns selected, else the one named "value", else all that are left. */
export function assignColumns(
  names: readonly string[],
  { time, otherTimes, lacksClock, hasNumericPart }: TimeFindings,
  selection: Selection,
  line: number,
): ColumnRoles {
  const indexOf = (name: string): number => findNamed(names, name, line);
  const isUnpacked = names.join() === "series,timestamp,value";
  const namesSeries = names.toSorted().join().toLowerCase() === "series,timestamp,value";
  const series = (selection.series ?? (namesSeries ? ["series"] : [])).map(indexOf);
  const taken = new Set([...time.indexes, ...series, ...otherTimes]);
  const free = [...names.keys()].filter((index) => !taken.has(index));
  const isClock = (index: number): boolean => lacksClock && kindOf(names[index]) === "clock";
  const clocks = free.filter(isClock);

  const found = selection.values ? [] : findValues(names, clocks.length > 1 ? clocks : free, line);
  const values = selection.values?.map(indexOf) ?? found;
  if (found.length > 1 && series.length === 0) refuseSensorNames(names, found, line);
  if (values.length === 0) throw new InputError("no column holds values", line);

  const used = new Set([...time.indexes, ...series, ...values]);
  const leftOut = names.filter((_, index) => !used.has(index));
  const roles = { names, time, series, values, isWide: false, isUnpacked, leftOut };
  if (clocks.length > 1 && values.every(isClock))
    return { ...roles, byClock: byClock(roles, clocks) };

  const seen = new Set<string>();
  for (const name of values.map((index) => names[index])) {
    if (seen.has(name)) {
      throw new InputError(
        `two columns are named ${quote(name)}. Pass --value with a column's number`,
        line,
      );
    }
    seen.add(name);
  }
  // A table of several columns of numbers keeps its names, even if only one of them is a sensor.
  const keepsName = hasNumericPart && found.length === 1 && !isValueName(names[found[0]]);
  return { ...roles, isWide: values.length > 1 || keepsName };
}

function findValues(names: readonly string[], free: number[], line: number): number[] {
  const named = free.filter((index) => isValueName(names[index]));
  if (named.length > 1) {
    const options = named.map((index) => `--value ${index + 1}`).join(" or ");
    throw new InputError(`several columns are named "value". Pass ${options}`, line);
  }
  if (named.length === 1) return named;
  return free.length === 1 ? free : free.filter((index) => mayBeSensor(names[index]));
}

function refuseSensorNames(names: readonly string[], values: number[], line: number): void {
  const key = values.find((index) => SENSOR_NAME.test(names[index]));
  if (key === undefined) return;
  const name = quote(names[key]);
  throw new InputError(
    `the column ${name} is ambiguous: it may name the sensors or be one. ` +
      `Pass --series ${name}, or --value for each column to keep`,
    line,
  );
}

/** A row for each day, and a column for each time of it. A last column of 00:00 ends the day. */
function byClock(roles: ColumnRoles, clocks: number[]): ColumnRoles[] {
  return roles.values.map((index) => {
    const name = roles.names[index];
    const clock = index === clocks.at(-1) ? name.replace(/^0?0(?=:00(:00)?$)/, "24") : name;
    return { ...roles, values: [index], time: { ...roles.time, clock, hasIntervals: true } };
  });
}
