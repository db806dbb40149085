import { assignColumns, type ColumnRoles, findTime, mayBeSensor } from "./columns.js";
import { namesValue, type Selection } from "./columns.js";
import { InputError } from "./dialect.js";
import type { Cell, Row } from "./row.js";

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
  selection: Selection,
): AsyncGenerator<Row[]> {
  let shape: KeyRoles | undefined;
  for await (const page of pages) {
    if (page.length === 0) continue;
    const records = page.map(parseObject);
    const known = (shape ??= new KeyRoles(records, selection));
    yield records.map((record, index) => known.rowOf(record, page[index].line));
  }
}

type CellsByKey = Map<string, Cell>;

/** Gives keys their roles. Objects may differ in their keys, but most have those of the last. */
class KeyRoles {
  readonly #selection: Selection;
  readonly #hasValue: boolean;
  readonly #firstKeys: string[];
  #latest: { keys: string[]; columns: ColumnRoles } | undefined;

  constructor(first: CellsByKey[], selection: Selection) {
    this.#selection = selection;
    this.#hasValue = first.some((record) => namesValue([...record.keys()]));
    this.#firstKeys = [...new Set(first.flatMap((record) => [...record.keys()]))];
  }

  rowOf(record: CellsByKey, line: number): Row {
    const keys = [...record.keys()];
    const last = this.#latest?.keys;
    if (keys.length !== last?.length || keys.some((key, index) => key !== last[index])) {
      this.#latest = { keys, columns: this.#columnsOf(keys, line) };
    }
    return { line, cells: [...record.values()], columns: this.#latest!.columns };
  }

  #columnsOf(keys: string[], line: number): ColumnRoles {
    const time = findTime(keys, line);
    if (!time || (this.#firstKeys.length === 1 && keys.length === 1)) {
      throw new InputError('expected an object with "timestamp" and "value"', line);
    }
    // A key that this object lacks is an empty cell.
    const { series, values } = this.#selection;
    const usual = this.#hasValue
      ? ["value"]
      : this.#firstKeys.filter((key) => !findTime([key], line));
    const wanted = [...(values ?? usual), ...(series === undefined ? [] : [series])];
    const present = new Set(keys.map(fold));
    const known = new Set(this.#firstKeys.map(fold));
    const absent = new Set(wanted.filter((key) => !present.has(fold(key)) && known.has(fold(key))));
    const columns = assignColumns([...keys, ...absent], time, this.#selection, line);
    if (this.#hasValue || values) return columns;

    // Another object may bring another sensor, so even a lone one keeps its name.
    const sensors = columns.names.flatMap((name, index) =>
      [time.timestamp, time.clock, columns.series].includes(index) || !mayBeSensor(name)
        ? []
        : index,
    );
    return { ...columns, values: sensors, isWide: true };
  }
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
  const text = field.slice(1).trim();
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
