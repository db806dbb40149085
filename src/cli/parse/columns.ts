import { InputError, quote } from "./dialect.js";

/** The columns that the user has named. */
export interface Selection {
  /** The column of sensor names. */
  series?: string;
  /** The columns of values. */
  values?: readonly string[];
}

/** What each of a header's names, or of an object's keys, is for. */
export interface ColumnRoles {
  names: readonly string[];
  timestamp: number;
  /** The time of day, where the timestamp is only a date. */
  clock?: number;
  series?: number;
  values: number[];
  /** Whether each column of values is a series, named after it. */
  isWide: boolean;
}

export type TimeColumns = Pick<ColumnRoles, "timestamp" | "clock">;

const TIME = /^(time|date|date[ _/]?time|time[ _]?stamp|ts|epoch)( ?[([].*[)\]]|[ _]utc)?$/i;
const ROW_NUMBER = /^(|#|index|row|unnamed: \d+)$/i;
const REMARK = /^(notes?|comments?|remarks?|description|units?)$/i;
const SENSOR_NAME = /^(id|(series|sensor|device|station|metric|tag|channel)([ _]?(id|name))?)$/i;

const where = (names: readonly string[], pattern: RegExp): number[] =>
  names.flatMap((name, index) => (pattern.test(name.trim()) ? [index] : []));

export const namesValue = (names: readonly string[]): boolean =>
  where(names, /^value$/i).length > 0;
export const namesTime = (names: readonly string[]): boolean => where(names, TIME).length > 0;

/** Finds the timestamp by its name, or a date and a time by theirs. */
export function findTime(names: readonly string[], line: number): TimeColumns | undefined {
  const tiers = [/^timestamp$/i, /^(time|date|date[ _]?time|time[ _]stamp|ts|epoch)$/i, TIME];
  const times = tiers.map((tier) => where(names, tier)).find((found) => found.length > 0);
  if (!times) return undefined;
  if (times.length === 1) return { timestamp: times[0] };
  const [date, clock] = [/^date\b(?!.time)/i, /^time\b(?!.stamp)/i].map((pattern) =>
    times.find((index) => pattern.test(names[index].trim())),
  );
  if (times.length === 2 && date !== undefined && clock !== undefined) {
    return { timestamp: date, clock };
  }
  throw competition(names, times, line);
}

/** Finds the values: the columns selected, else the one named "value", else all that are left. */
export function assignColumns(
  names: readonly string[],
  time: TimeColumns,
  selection: Selection,
  line: number,
): ColumnRoles {
  const indexOf = (name: string): number => findNamed(names, name, line);
  const series = selection.series === undefined ? undefined : indexOf(selection.series);
  const free = [...names.keys()].filter((i) => ![time.timestamp, time.clock, series].includes(i));
  const named = free.filter((index) => namesValue([names[index]]));
  if (named.length > 1) throw competition(names, named, line);

  let values = selection.values?.map(indexOf) ?? named;
  if (values.length === 0) {
    values = free.length === 1 ? free : free.filter((index) => mayBeSensor(names[index]));
    const key = values.find((index) => SENSOR_NAME.test(names[index]));
    if (key !== undefined && series === undefined && values.length > 1) {
      const name = quote(names[key]);
      throw new InputError(
        `the column ${name} is ambiguous: it may name the sensors or be one. ` +
          `Pass --series ${name}, or --value for each column to keep`,
        line,
      );
    }
  }
  if (values.length === 0) throw new InputError("no column holds values", line);
  const seen = new Set<string>();
  for (const name of values.map((index) => names[index])) {
    if (seen.has(name)) throw new InputError(`two columns are named ${quote(name)}`, line);
    seen.add(name);
  }
  return { names, ...time, series, values, isWide: values.length > 1 };
}

/** Whether a column of this name may hold readings, rather than remarks or row numbers. */
export function mayBeSensor(name: string): boolean {
  return !ROW_NUMBER.test(name) && !REMARK.test(name);
}

/** The names of the columns that are not read. */
export function leftOut({ names, timestamp, clock, series, values }: ColumnRoles): string[] {
  const used = new Set([timestamp, clock, series, ...values]);
  return names.filter((_, index) => !used.has(index));
}

/** Of just two columns, the value is the one that is not named as a time. */
export function timeOfPair(names: readonly string[]): TimeColumns {
  const reversed = /^value/i.test(names[0]) || /^(time|date|ts$|epoch)/i.test(names[1]);
  return { timestamp: reversed ? 1 : 0 };
}

function findNamed(names: readonly string[], wanted: string, line: number): number {
  const exact = names.filter((name) => name === wanted);
  const found = exact.length > 0 ? exact : names.filter((name) => isSameName(name, wanted));
  if (found.length === 1) return names.indexOf(found[0]);
  if (found.length > 1) throw new InputError(`two columns are named ${quote(wanted)}`, line);
  const known = names.slice(0, 10).map(quote).join(", ") + (names.length > 10 ? ", …" : "");
  throw new InputError(`no column is named ${quote(wanted)}. There are ${known}`, line);
}

function isSameName(a: string, b: string): boolean {
  return a.trim().toLowerCase() === b.trim().toLowerCase();
}

function competition(names: readonly string[], rivals: number[], line: number): InputError {
  const listed = rivals.map((index) => names[index]).join(" and ");
  return new InputError(`${listed} compete: keep one timestamp and one value`, line);
}
