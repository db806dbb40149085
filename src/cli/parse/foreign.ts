import { InputError } from "./dialect.js";

const EXPORT = "Export it as CSV or JSON";
/** Other formats, by how their first bytes read as Latin-1. */
const SIGNATURES: [start: string, cause: string][] = [
  ["PK\x03\x04", "is a ZIP file or a spreadsheet such as .xlsx. Unpack it, or save it as CSV"],
  ["\xd0\xcf\x11\xe0", "is an .xls spreadsheet. Save it as CSV"],
  ["PAR1\x15", `is a Parquet file. ${EXPORT}`],
  ["SQLite format 3", `is an SQLite database. ${EXPORT}`],
  ["\x89HDF", `is an HDF5 or netCDF file. ${EXPORT}`],
];
/** Other formats, by their first line that is not a comment. */
const FIRST_LINES: [RegExp, cause: string][] = [
  [/^<(\?xml|!doctype|html|\w+ xmlns|\w+>(<|$))/i, `is XML or HTML, not a table. ${EXPORT}`],
  [
    /^[\w.-]+(,[\w.-]+=(\\ |[^\s,])+)* [\w.-]+=("[^"]*"|[^\s,"]+)(,[\w.-]+=("[^"]*"|[^\s,"]+))* \d+$/,
    `is InfluxDB line protocol, not a table. ${EXPORT}`,
  ],
  [/^[\w:]+\{\w+="/, `is in Prometheus's text format, not a table. ${EXPORT}`],
];

export function refuseBinary(start: Buffer, text: string): void {
  const bytes = start.toString("latin1");
  const known = SIGNATURES.find(([signature]) => bytes.startsWith(signature));
  if (known) throw new InputError(`is not text: it ${known[1]}`);
  if (!text.includes("\0")) return;
  throw new InputError(
    "is not text, since it has a NUL byte. Name a CSV or JSON file, which may be gzipped",
  );
}

export function refuseOtherText(head: readonly string[]): void {
  const first = head.find((line) => /^\s*[^\s#]/.test(line))?.trim() ?? "";
  const known = FIRST_LINES.find(([form]) => form.test(first.slice(0, 2000)));
  if (known) throw new InputError(known[1]);
}
