import { assignColumns, type ColumnRoles, findTime, isValueName, mayBeSensor } from "./columns.js";
import type { TimeFindings } from "./columns.js";
import { InputError, quote } from "./dialect.js";
import { ROWS_SAMPLED } from "./profile.js";
import { type Cell, type Row, textOf } from "./row.js";
import { isUsualTimeName, mentionsTime } from "./time/names.js";
import type { ReadingOptions } from "./time/time-layout.js";
import { looksLikeCount, looksLikeDate } from "./timestamp.js";

/** The text of one object, and the line where it begins. */
export interface JsonText {
  line: number;
  text: string;
}

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.e+-]*|NaN|-?Infinity/gi;
const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$|^(NaN|-?Infinity)$/i;

/** Whether a file's first lines are JSON, perhaps after a stray line. */
export function looksLikeJson(head: readonly string[]): boolean {
  const lines = head.filter((line) => line.trim() !== "").slice(0, 3);
  return lines.some((line) => /^[\s[]*\{\s*("|$)/.test(line));
}

/** Reads objects as rows. The first page shows whether they have a "value", or a key for each sensor. */
export async function* jsonRows(
  pages: AsyncIterable<JsonText[]>,
  options: ReadingOptions,
): AsyncGenerator<Row[]> {
  let shape: KeyRoles | undefined;
  for await (const page of pages) {
    if (page.length === 0) continue;
    const records = page.map(parseObject);
    const known = (shape ??= new KeyRoles(records, options, page[0].line));
    yield records.map((record, index) => known.rowOf(record, page[index].line));
  }
}

type CellsByKey = Map<string, Cell>;

/** Gives keys their roles. Objects may differ in their keys, but most have those of the last. */
class KeyRoles {
  readonly #options: ReadingOptions;
  readonly #hasValue: boolean;
  readonly #firstKeys: string[];
  /** The keys among which the time was found. */
  readonly #timeKeys: string[];
  readonly #time: TimeFindings;
  #latest: { keys: string[]; columns: ColumnRoles } | undefined;

  constructor(first: CellsByKey[], options: ReadingOptions, line: number) {
    this.#options = options;
    this.#firstKeys = [...new Set(first.flatMap((record) => [...record.keys()]))];
    this.#hasValue = this.#firstKeys.some(isValueName);
    refuseNested(first[0], line);
    if (this.#firstKeys.length < 2) {
      throw new InputError('expected an object with "timestamp" and "value"', line);
    }
    const keys = this.#firstKeys.filter((key) => first[0].has(key) || !isUsualTimeName(key));
    this.#time = this.#findTime(keys, first.slice(0, ROWS_SAMPLED), line);
    this.#timeKeys = keys;
  }

  rowOf(record: CellsByKey, line: number): Row {
    const keys = [...record.keys()];
    const last = this.#latest?.keys;
    if (keys.length !== last?.length || keys.some((key, index) => key !== last[index])) {
      this.#latest = { keys, columns: this.#columnsOf(record, line) };
    }
    return { line, cells: [...record.values()], columns: this.#latest!.columns };
  }

  #findTime(names: string[], records: CellsByKey[], line: number): TimeFindings {
    const rows = records.map((record) => names.map((key) => textOf(record.get(key) ?? "")));
    const series = this.#options.series?.filter((key) => names.map(fold).includes(fold(key)));
    const options = { ...this.#options, series, values: undefined };
    return findTime({ names, line, above: [], captions: [], rows }, options);
  }

  /** The time is where it was in the first object, unless this one calls it something else. */
  #timeAmong(names: string[], record: CellsByKey, line: number): TimeFindings {
    const places = new Map(names.map((name, index) => [fold(name), index]));
    const moved = (index: number): number => places.get(fold(this.#timeKeys[index])) ?? -1;
    const { time, otherTimes } = this.#time;
    if (moved(time.indexes[0]) < 0) {
      if (!names.some(isUsualTimeName)) {
        throw new InputError(`the object has no ${quote(this.#timeKeys[time.indexes[0]])}`, line);
      }
      return this.#findTime(names, [record], line);
    }
    const roles = Object.entries(time.roles).map(([role, index]) => [role, moved(index)]);
    return {
      ...this.#time,
      otherTimes: otherTimes.map(moved),
      time: {
        ...time,
        roles: Object.fromEntries(roles),
        indexes: time.indexes.map(moved),
        joined: time.joined?.map(moved),
      },
    };
  }

  #columnsOf(record: CellsByKey, line: number): ColumnRoles {
    const keys = [...record.keys()];
    // A key that this object lacks is an empty cell.
    const { series = [], values } = this.#options;
    const usual = this.#hasValue
      ? ["value"]
      : this.#firstKeys.filter((key) => !isUsualTimeName(key));
    const timeParts = this.#time.time.indexes.slice(1).map((index) => this.#timeKeys[index]);
    const wanted = [...(values ?? usual), ...series, ...timeParts];
    const present = new Set(keys.map(fold));
    const known = new Set(this.#firstKeys.map(fold));
    const absent = new Set(wanted.filter((key) => !present.has(fold(key)) && known.has(fold(key))));
    const names = [...keys, ...absent];
    const found = this.#timeAmong(names, record, line);
    const columns = assignColumns(names, found, this.#options, line);
    if (this.#hasValue || values || columns.byClock) return columns;

    // Another object may bring another sensor, so even a lone one keeps its name.
    const taken = new Set([...found.time.indexes, ...found.otherTimes, ...columns.series]);
    const sensors = [...names.keys()].filter((i) => !taken.has(i) && mayBeSensor(names[i]));
    return { ...columns, values: sensors, isWide: true };
  }
}

const NESTED = "Write one flat object for each time, on a line of its own or in an array";

/** An object that has no time of its own, but arrays or objects, is a whole document. */
function refuseNested(record: CellsByKey, line: number): void {
  const cells = [...record].map(([key, cell]) => ({ key, text: textOf(cell) }));
  const nested = cells.filter(({ text }) => text === "[…]" || text === "{…}");
  const hasTime = cells.some(
    ({ key, text }) => looksLikeDate(text) || (mentionsTime(key) && looksLikeCount(text)),
  );
  const culprit =
    nested.find(({ key }) => isUsualTimeName(key)) ?? (hasTime ? undefined : nested[0]);
  if (!culprit) return;
  throw new InputError(`the readings are nested, in ${quote(culprit.key)}. ${NESTED}`, line);
}

const fold = (key: string): string => key.trim().toLowerCase();

/**
 * JSON.parse would round a timestamp of 19 digits, and refuses the NaN that Python writes. So each
 * number is first made a string, and each string is marked to tell the two apart.
 */
function parseObject({ text, line }: JsonText): CellsByKey {
  const marked = text.replace(STRING_OR_NUMBER, (token) => {
    if (token[0] === '"') return `"s${token.slice(1)}`;
    return JSON_NUMBER.test(token) ? `"n${token}"` : token;
  });
  let record: unknown;
  try {
    record = JSON.parse(marked);
  } catch {
    if (/[{[]$/.test(text.trimEnd())) {
      throw new InputError(`the JSON is nested, or an object takes several lines. ${NESTED}`, line);
    }
    const advice = "Write one object on each line, or an array of objects";
    throw new InputError(`not valid JSON (${faultIn(text)}). ${advice}`, line);
  }
  const entries = Object.entries(typeof record === "object" ? Object(record) : {});
  return new Map(entries.map(([key, field]) => [key.slice(1), cellOf(field)]));
}

function cellOf(field: unknown): Cell {
  if (typeof field !== "string") {
    return typeof field === "object" && field ? (Array.isArray(field) ? "[…]" : "{…}") : `${field}`;
  }
  const text = field.slice(1);
  return field[0] === "n" ? { number: text } : text;
}

function faultIn(text: string): string {
  try {
    JSON.parse(text);
    return "a number or string is malformed";
  } catch (error) {
    return (error as Error).message;
  }
}
