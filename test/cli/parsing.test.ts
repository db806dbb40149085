import { toArray } from "headgate";
import { expect, test } from "vitest";
import { Dialect } from "../../docs/examples/sensor-archive/parse/dialect.js";
import { Pass } from "../../docs/examples/sensor-archive/parse/pass.js";

function read(body, conventions, dialect = new Dialect(conventions)) {
  return Pass.repeat(dialect, async (pass) =>
    (await toArray(pass.rows(new Response(body)))).map((row) => pass.toPoint(row)),
  );
}

const [A, B] = ["2015-03-04 10:00:00", "2015-03-14 13:30:00"];
const POINTS = [
  [1425463200n, 1.234],
  [1426339800n, -1020.5],
];
const ROWS = `${A},1.234\n${B},-1020.5\n`;
const CLEAN = `timestamp,value\n${ROWS}`;
const dated = (a, b) => `timestamp,value\n"${a}",1.234\n"${b}",-1020.5`;

test.each(
  Object.entries({
    "a clean file": CLEAN,
    "a byte-order mark": `\uFEFF${CLEAN}`,
    "UTF-16 and tabs": Buffer.from(`\uFEFF${CLEAN.replaceAll(",", "\t")}`, "utf16le"),
    "Windows-1252": Buffer.from(`Boiler in °C\n${CLEAN}`, "latin1"),
    CRLF: CLEAN.replaceAll("\n", "\r\n"),
    CR: CLEAN.replaceAll("\n", "\r"),
    "decimal commas": `sep=;\nTimestamp;VALUE\n${A};1,234\n${B};-1.020,5`,
    "a decimal comma settled later": `timestamp\tvalue\n${A}\t1,234\n${B}\t-1020,5`,
    "quotes and padding": `"timestamp" , "value"\n "${A}" , 1.234 \n${B},"−1,020.5"`,
    "blank rows": `\ntimestamp,value,\n${A},1.234,\n  \n,,\n${B},-1020.5,\n\n`,
    "a title": `"Plant 4\nExported,2020-01-01\nRows,2\n\n${CLEAN}`,
    "other columns": `note,value,time\n"two\nlines",1.234,${A}\n5" pipe,-1020.5,${B}`,
    "empty cells between tabs": `\ttimestamp\tnote\tvalue\n0\t${A}\t\t1.234\n\t${B}\t\t-1020.5`,
    "other names": `celsius,Time (UTC)\n1.234,${A}\n-1020.5,${B}`,
    "no header": ROWS,
    "a title and no header": `Plant 4\n${ROWS}`,
    zones: dated("2015-03-04T15:30:00.000+05:30", "2015-03-14t09:30-0400"),
    "epoch seconds": dated("1425463200.0", "1.4263398e9"),
    "epoch milliseconds": dated("1425463200000", "1426339800000"),
    "a day first, settled later": dated("04.03.2015 10:00", "14.03.2015 13:30"),
    "a month first, settled later": dated("3/4/2015 10:00 AM", "3/14/2015 1:30:00 PM"),
    "month names": dated("Wed, 04 Mar 2015 10:00:00 GMT", "March 14, 2015 13:30"),
    "compact ISO": dated("20150304T100000Z", "2015/3/14 13:30"),
    NDJSON: `{"Value":1.234,"timestamp":"${A}"}\n\n{"timestamp":1426339800,"value":"-1020.5"}`,
  }),
)("reads %s", async (_, body) => {
  expect(await read(body)).toEqual(POINTS);
});

test.each([
  [`${A}.25,1`, "ms", 1425463200250n],
  ["1425463200001,1", "ms", 1425463200001n],
  ["1425463200.000001,1", "us", 1425463200000001n],
  ['{"timestamp":1425463200000000001,"value":1}', "ns", 1425463200000000001n],
  ["1969-12-31T23:59:59.5Z,1", "ms", -500n],
])("keeps every digit of %s", async (body, unit, timestamp) => {
  const dialect = new Dialect();
  expect(await read(body, {}, dialect)).toEqual([[timestamp, 1]]);
  expect(dialect.unit).toBe(unit);
});

test("keeps special values", async () => {
  const points = await read("1,NaN\n2,-inf\n3,-0");
  expect(points.map(([, value]) => value)).toEqual([NaN, -Infinity, -0]);
});

test("--decimal does not apply to JSON numbers", async () => {
  expect(await read('{"timestamp":1,"value":1.234}', { decimal: "comma" })).toEqual([[1n, 1.234]]);
});

test("options settle what a file leaves open", async () => {
  const body = '03/04/2015,"1,234"\n42067,1';
  expect(await read(body, { dates: "dmy", decimal: "point", epoch: "s" })).toEqual([
    [1428019200n, 1234],
    [42067n, 1],
  ]);
});

test.each([
  ["timestamp,value\n\n03/04/2015,1", 3, /ambiguous.*--dates/],
  ["13/04/2015,1\n04/13/2015,1", 2, /other rows need dmy/],
  [`${A},1\n${A},"1,234"`, 2, /ambiguous.*--decimal/],
  [`${A};1.234\n${A};2,5`, 2, /other rows need point/],
  ["42067.5,1", 1, /ambiguous.*spreadsheet/],
  ["20150304,1", 1, /ambiguous/],
  ["20150304100000,1", 1, /ambiguous/],
  ["1425463200,1\n1425463200000,1", 2, /other rows need s/],
  [`${A}.0000000001,1`, 1, /finer than a nanosecond/],
  ["9999-01-01T00:00:00.000000001,1", 1, /64 bits/],
  [`2015-02-29,1\n${ROWS}`, 1, /not a date and time that exists/],
  ["2015-03-04 10:60,1", 1, /not a date and time that exists/],
  [`${CLEAN}${A} EST,1`, 4, /not a timestamp/],
  [`yesterday,1\n${ROWS}`, 1, /not a timestamp/],
  [`${ROWS}${CLEAN}`, 3, /not a timestamp/],
  [`Title\n${CLEAN}${A},`, 5, /value is empty/],
  [`${CLEAN},1`, 4, /timestamp is empty/],
  [`${CLEAN}${A},0x10`, 4, /not a number/],
  [`${CLEAN}${A},1e999`, 4, /too large/],
  [`${CLEAN}${A},20,5`, 4, /3 fields, not 2/],
  [`${CLEAN}${A},"1\n${ROWS}`, 4, /quote/],
  [`${A},1,2`, 1, /expected a header/],
  ["date,time,value\n2015-03-04,10:00,1", 1, /date and time compete/],
  ["timestamp,value\n", 1, /no rows/],
  ["", 1, /empty/],
  ['{"timestamp":1,"value":1}\n\n{"timestamp":2,"value":null}', 3, /"null" is not a number/],
  ['{"timestamp":1,"value":1}\n{"timestamp":2', 2, /not valid JSON/],
  ['// Plant 4\n{"timestamp":1,"value":1}', 1, /not valid JSON/],
  ['{"timestamp":1,"value":1e999}', 1, /too large/],
  ['{"timestamp":1}', 1, /"timestamp" and "value"/],
])("refuses %j", async (body, line, message) => {
  await expect(read(body)).rejects.toMatchObject({ line, message: expect.stringMatching(message) });
});
