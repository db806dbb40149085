import { findColumns, type Row } from "./columns.js";
import { InputError, quote } from "./dialect.js";

const STRING_OR_NUMBER = /"(?:[^"\\]|\\.)*"|-?\d[\d.e+-]*/gi;

/** Reads one line of NDJSON. A blank line has no row. */
export function jsonRow(text: string, line: number): Row[] {
  if (text.trim() === "") return [];
  const record = parseKeepingDigits(text, line);
  const columns = findColumns(Object.keys(record), line);
  if (!columns) throw new InputError('expected an object with "timestamp" and "value"', line);
  const fields = Object.values(record).map((field: unknown) =>
    typeof field === "string" ? field.trim() : JSON.stringify(field),
  );
  return [{ line, timestamp: fields[columns.timestamp], value: fields[columns.value] }];
}

/** Numbers are turned into strings first, since JSON.parse would round a timestamp of 19 digits. */
function parseKeepingDigits(text: string, line: number): object {
  try {
    JSON.parse(text);
  } catch {
    throw new InputError(`${quote(text)} is not valid JSON. Write one object on each line`, line);
  }
  const quoted = text.replace(STRING_OR_NUMBER, (token) =>
    token[0] === '"' ? token : `"${token}"`,
  );
  return Object(JSON.parse(quoted));
}
