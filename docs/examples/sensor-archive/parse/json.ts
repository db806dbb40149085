import { findColumns, type Row } from "./columns.js";
import { InputError } from "./dialect.js";

const STRING_OR_NUMBER = /"(?:[^"\\]|\\.)*"|-?\d[\d.e+-]*/gi;

/** Whether a file's first lines are JSON, perhaps after a stray line or inside an array. */
export function looksLikeJson(head: readonly string[]): boolean {
  const lines = head.filter((line) => line.trim() !== "").slice(0, 3);
  return lines.some((line) => /^[\s[]*\{\s*("|$)/.test(line));
}

/** Reads one line of NDJSON. A blank line has no row. */
export function jsonRow(text: string, line: number): Row[] {
  if (text.trim() === "") return [];
  const record = parseObject(text, line);
  const columns = findColumns(Object.keys(record), line);
  if (!columns) throw new InputError('expected an object with "timestamp" and "value"', line);

  // JSON.parse rounds a timestamp of 19 digits, so the line is read again with its numbers quoted.
  const quoted = text.replace(STRING_OR_NUMBER, (token) =>
    token[0] === '"' ? token : `"${token}"`,
  );
  const fields = Object.values(parseObject(quoted, line)).map((field) =>
    typeof field === "string" ? field.trim() : JSON.stringify(field),
  );
  const number = Object.values(record)[columns.value];
  const value = typeof number === "number" && isFinite(number) ? number : fields[columns.value];
  return [{ line, timestamp: fields[columns.timestamp], value }];
}

function parseObject(text: string, line: number): Record<string, unknown> {
  try {
    return Object(JSON.parse(text));
  } catch (error) {
    const { message } = error as Error;
    throw new InputError(`not valid JSON (${message}). Write one object on each line`, line);
  }
}
