import { expect, test } from "vitest";
import { readWith } from "./reading.js";

const [A, B] = ["2022-08-17 09:00", "2022-08-17 10:00"];
const ROWS = `${A},1,2\n${B},3,4\n`;
const POINTS = [
  "a 2022-08-17T09:00 1",
  "b 2022-08-17T09:00 2",
  "a 2022-08-17T10:00 3",
  "b 2022-08-17T10:00 4",
];

test.each([
  ["numbers above the header", `lat,lon,height\n48.1,11.5,520\n\ntime,a,b\n${ROWS}`],
  ["numbers above an unusual header", `Rows,2\nPlace,48.1,11.5,520\nWhen,a,b\n${ROWS}`],
  ["dates above the header", `From,${A},to,${B}\ntime,a,b\n${ROWS}`],
  ["a table about the file", `site,date,lat\nX,2001-01-01,48\n\ntime,a,b\n${ROWS}`],
  ["a long title", `${"# 1, 2\n".repeat(300)}time,a,b\n${ROWS}`],
  ["many rows of units", `time,a,b\nTS,V,V\n,Avg,Smp\n20d,14n,14n\nSerial,101,102\n${ROWS}`],
  [
    "names above kinds and units",
    `v3|web\n\n,a,b\n,Analog,Analog\nYYYY-MM-DD hh:mm,[V],[V]\n${ROWS}`,
  ],
  ["a repeated header", `time,a,b\n${A},1,2\ntime,a,b\n${B},3,4`],
  [
    "joined files",
    `\uFEFF"Plant 4"\ntime,a,b\n,V,V\n${A},1,2\n\uFEFF"Plant 4"\ntime,a,b\n,V,V\n${B},3,4`,
  ],
  ["comments between rows", `time,a,b\n${A},1,2\n# restarted, twice, at, once\n${B},3,4`],
  ["units in the cells", `time,a,b\n${A},1 °C,2%\n${B},3 °C,4%`],
  ["notes of several cells", `time,a,b\n${ROWS}\na: volts\n(c) The plant, since 2001`],
  ["currencies", `time,a,b\n${A},$1,2 €\n${B},$3,4 €`],
  ["spaces", `date       time   a  b\n${A}  1  2\n${B}  3  4`],
])("reads %s", async (_, body) => {
  expect((await readWith(body)).points).toEqual(POINTS);
});

test.each([
  [`time,x,y\n2001-01-01,7,7\ntime,a,b\n${ROWS}`, "--skip 2"],
  [`${"2001-01-01,7,7\n".repeat(1500)}time,a,b\n${ROWS}`, "--skip 1500"],
  [
    `time,a,b\n${A},1,2\n${A},-9999.0,Err\n${A},unavailable,unknown\n${B},3,4`,
    "--gap -9999 --gap err",
  ],
])("reads a table with options, case %#", async (body, args) => {
  expect((await readWith(body, args)).points).toEqual(POINTS);
});

test("a heading may have a line break", async () => {
  const { readings } = await readWith(`time,"a\n(V)","b\n(A)"\n${ROWS}`);
  expect(readings.slice(0, 2).map(([name]) => name)).toEqual(["a (V)", "b (A)"]);
});

test("the columns that unpack writes may be in any order", async () => {
  const { points } = await readWith(`timestamp,value,series\n${A},1,a\n${A},2,b`);
  expect(points).toEqual(POINTS.slice(0, 2));
});

test("--gap applies to JSON numbers", async () => {
  const { readings } = await readWith(
    '{"time":1,"value":-999}\n{"time":2,"value":5}',
    "--gap -999",
  );
  expect(readings).toEqual([["", 2n, 5]]);
});

test("columns without a header go by their numbers", async () => {
  const { readings } = await readWith(ROWS, "--time 1");
  expect(readings.map(([name, , value]) => [name, value]).join(" ")).toBe("2,1 3,2 2,3 3,4");
});

test("a repeated --series joins its columns", async () => {
  const body = `#group,false,true,true\n,_time,_value,room,_field\n,${A},1,hall,co\n,${A},2,hall,rh`;
  const { points } = await readWith(body, "--series room --series _field --value _value");
  expect(points).toEqual(["hall/co 2022-08-17T09:00 1", "hall/rh 2022-08-17T09:00 2"]);
});

test("each series of one column may have its own unit", async () => {
  const { points, warnings } = await readWith(
    `id,time,value\na,${A},1 V\nb,${A},2 A`,
    "--series id",
  );
  expect(points).toEqual(POINTS.slice(0, 2));
  expect(warnings).toEqual(['left out the unit of 2 values, the first on line 2 ("1 V")']);
});

test.each([
  [`${B},1\n${A},1`, /^the time steps back once, on line 2\. The rows are newest first/],
  [`${A},1\n${B},1\n${A},1`, /^the time steps back once, on line 3\. .*--zone/],
  [`time,a,b\n${A},1,\n${A},1,\n${A},1,`, /^the time repeats 2 times, first on line 3, in "a"/],
])("warns of the order of %j", async (body, message) => {
  expect((await readWith(body)).warnings.at(-1)).toMatch(message);
});

test("does not warn of series that take turns", async () => {
  const body = `series,timestamp,value\na,${B},1\nb,${A},1\nb,${B},1`;
  expect((await readWith(body)).warnings).toEqual([]);
});

test.each([
  [`time,a\n${A},900 W\n${B},1.2 kW`, /"1.2 kW" is not in the unit .* "W"/],
  [`time,a\n${A},900\n${B},1.2 K`, /is not in the unit/],
  [`time,a\n${A},1\n${B},offline`, /--gap "offline"/],
  [`time,a,b\n${A},1,2\ntime,b,a\n${B},4,3`, /another header.*--skip 2$/],
  [`time,a\n${A},1\n# Time zone: Asia/Tokyo\n${B},2`, /speaks of a zone/],
  [`date time a b\n${A} 1 2\n${B}   4`, /3 fields, not 4/],
  ["air,room=hall temp=20.5 1660726800000000000", /line protocol/],
  ['{"status":"ok","data":{"result":[[1660726800,"1"]]}}', /nested, in "data"/],
  ['{"time":[1,2],"value":[3,4]}', /nested, in "time"/],
  ['{\n  "data": [\n    {"time":1,"value":1}\n  ]\n}', /nested/],
  ["[[1660726800,1]]", /nested arrays/],
  ['<?xml version="1.0"?>\n<a/>', /XML/],
  ["PK\x03\x04\0\0", /spreadsheet/],
  ["Dear reader\nthere is nothing here", /found no table/],
])("names the cause in %j", async (body, message) => {
  await expect(readWith(body)).rejects.toThrow(message);
});

test.each(["1", "1 ", "a", "1:", " - ", "(", "utc+", "a=b,", "Europe/"])(
  "is quick on long cells of %j",
  async (piece) => {
    const cell = `"${piece.repeat(40_000 / piece.length)}x"`;
    const body = `${cell}\ntime,${cell}\n${cell},${cell}\n${A},${cell}`;
    await expect(readWith(body)).rejects.toThrow(/is not a/);
  },
  3000,
);
