import { printable } from "../text.js";

/** How `unpack` spells points. A series of `undefined` has no name, and so no column. */
export interface PointFormat {
  header(hasNames: boolean): string;
  /** What each line of a series begins with. */
  prefix(series: string | undefined): string;
  rest(timestamp: string | bigint, value: number | bigint): string;
}

const csv: PointFormat = {
  header: (hasNames) => `${hasNames ? "series," : ""}timestamp,value\n`,
  prefix: (series) => (series === undefined ? "" : `${textCell(series)},`),
  rest: (timestamp, value) => `${timestamp},${digitsOf(value)}\n`,
};

const ndjson: PointFormat = {
  header: () => "",
  prefix: (series) => (series === undefined ? "{" : `{"series":${toJson(series)},`),
  rest(timestamp, value) {
    const time = typeof timestamp === "string" ? `"${timestamp}"` : timestamp;
    // JSON has no number for NaN or an infinity.
    const digits = Number.isFinite(Number(value)) ? digitsOf(value) : `"${value}"`;
    return `"timestamp":${time},"value":${digits}}\n`;
  },
};

export const FORMATS = { csv, ndjson };

/** JSON that is safe on a terminal, and still parses to the same. */
export function toJson(value: unknown): string {
  return printable(JSON.stringify(value));
}

function digitsOf(value: number | bigint): string {
  if (typeof value === "bigint") return String(value);
  // As plain digits, a float this large would be read as an integer, and as another one.
  if (Math.abs(value) > 2 ** 53) return value.toExponential();
  return Object.is(value, -0) ? "-0" : String(value);
}

/** An apostrophe keeps a spreadsheet from running a name as a formula. */
function textCell(name: string): string {
  const shown = printable(name);
  const text = /^\s*[=+\-@]/.test(shown.normalize("NFKC")) ? `'${shown}` : shown;
  return /[",;|]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
