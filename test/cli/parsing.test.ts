import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { Dialect } from "../../src/cli/parse/dialect.js";
import { parse } from "./reading.js";

async function read(body, conventions, dialect = new Dialect(conventions)) {
  const { readings } = await parse(body, {}, dialect);
  return readings.map(([name, ...point]) => (name === "" ? point : [name, ...point]));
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
    gzip: gzipSync(CLEAN),
    "a row of units": `timestamp,value\nUTC,°C\n${ROWS}`,
    "a row of totals": `${CLEAN}Total,-1019.266`,
    "a date and a time": `Date,Time,Value\n${ROWS.replaceAll(" ", ",")}`,
    "a negative in brackets": CLEAN.replace("-1020.5", '"(1,020.5)"'),
    "a trailing minus": CLEAN.replace("-1020.5", "1020.5-"),
    "a JSON array": `[\n{"timestamp":"${A}",\n"value":1.234,"note":"\\"}"},{"timestamp":"${B}","value":-1020.5}]`,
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

const SENSORS = [
  ["in", 1n, 1.5],
  ["out", 1n, -2],
  ["out", 2n, 3],
];

test.each([
  ["a column for each sensor", "time,in,out\ns,°C,°C\n1,1.5,(2)\n2,n/a,3\nTotal,1.5,1", {}],
  ["chosen columns", "time,in,room,out\n1,1.5,a,-2\n2,,b,3", { values: ["in", "out"] }],
  ["a column of names", "Tag,time,c\nin,1,1.5\nout,1,2-\nin,2,\nout,2,3", { series: ["tag"] }],
  ["a key for each sensor", '[{"time":1,"in":1.5,"out":-2},{"time":2,"in":null,"out":3}]', {}],
  [
    "a key of names",
    SENSORS.map(([id, time, value]) => `{"id":"${id}","time":${time},"value":${value}}`).join("\n"),
    { series: ["id"] },
  ],
])("reads %s", async (_, body, selection) => {
  expect((await parse(body, selection)).readings).toEqual(SENSORS);
});

test("a gap gives no point, and what is passed over is counted", async () => {
  const body = "time,value,note\ns,V\n1,\n2,n/a\n3,#DIV/0!\n4,null\n5,0,ok\nTotal,0";
  expect(await parse(body)).toMatchObject({
    readings: [["", 5n, 0]],
    warnings: [
      'passed over 4 cells, the first on line 3, column "value" (empty)',
      "passed over 2 rows, the first on line 2 (units)",
      expect.stringContaining('left out the column "note"'),
    ],
  });
});

test("a large counter is exact in a named series, and said to be rounded in a lone one", async () => {
  const counter = 2n ** 53n + 1n;
  expect(await read(`time,a,b\n1,${counter},`)).toEqual([["a", 1n, counter]]);
  expect(await parse(`1,${counter}`)).toMatchObject({
    readings: [["", 1n, 2 ** 53]],
    warnings: [expect.stringMatching(/^rounded 1 whole number, on line 1/)],
  });
});

test("reads the bare words that Python writes into JSON", async () => {
  const points = await read('{"time":1,"value":NaN}\n{"time":2,"value":-Infinity}');
  expect(points.map(([, value]) => value)).toEqual([NaN, -Infinity]);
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
  ["04032015,1", 1, /ambiguous.*--time-format/],
  ["1425463200,1\n1425463200000,1", 2, /other rows need s/],
  [`${A}.0000000001,1`, 1, /finer than a nanosecond/],
  ["9999-01-01T00:00:00.000000001,1", 1, /64 bits/],
  [`2015-02-29,1\n${ROWS}`, 1, /not a date and time that exists/],
  ["2015-03-04 10:60,1", 1, /not a date and time that exists/],
  [`${CLEAN}${A} CST,1`, 4, /"CST" hints at a zone.*--zone/],
  [`yesterday,1\n${ROWS}`, 1, /not a timestamp/],
  [`${ROWS}${CLEAN}`, 3, /another header/],
  [`${CLEAN}Total,3\n${ROWS}`, 4, /may only follow the last row/],
  [`${CLEAN}${A},(-3)`, 4, /not a number/],
  [`${CLEAN},1`, 4, /timestamp is empty/],
  [`${CLEAN}${A},0x10`, 4, /not a number/],
  [`${CLEAN}${A},1e999`, 4, /too large/],
  [`${CLEAN}${A},20,5`, 4, /3 fields, not 2/],
  [`${CLEAN}${A},"1\n${ROWS}`, 4, /quote/],
  [`${A},1,2`, 1, /no header names the 3 columns.*--time/],
  ["date,time,value\n2015-03-04,10:00,1\n2015-03-04,,1", 3, /time of day is empty/],
  ["ts,epoch,value\n1,2,3", 1, /--time "ts" or --time "epoch"/],
  ["time,a,a\n1,2,3", 1, /two columns are named "a"/],
  ["time,sensor,celsius\n1,7,3", 1, /"sensor" is ambiguous.*--series/],
  ["time,room,celsius\n1,hall,3", 2, /"hall" in the column "room".*--series/],
  ['[{"timestamp":1,"value":1},', 1, /never closed/],
  ["timestamp,value\n", 1, /no rows/],
  ["timestamp,inlet,outlet\n", 1, /no rows/],
  ["", 1, /empty/],
  ['{"timestamp":1,"value":1}\n\n{"timestamp":2,"value":true}', 3, /"true" is not a number/],
  ['{"timestamp":1,"value":1}\n{"timestamp":2', 2, /not valid JSON/],
  ['// Plant 4\n{"timestamp":1,"value":1}', 1, /not valid JSON/],
  ['{"timestamp":1,"value":1e999}', 1, /too large/],
  ['{"timestamp":1}', 1, /"timestamp" and "value"/],
])("refuses %j", async (body, line, message) => {
  await expect(read(body)).rejects.toMatchObject({ line, message: expect.stringMatching(message) });
});
