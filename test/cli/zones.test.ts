import fc from "fast-check";
import { expect, test } from "vitest";
import { readWith } from "./reading.js";

const TABLE = "time,t\n2022-08-17 12:00,1";
const headed = (name) => `"${name}",t\n2022-08-17 12:00,1`;

test.each([
  [headed("Date Time, GMT-04:00"), "16:00"],
  [headed("Time (UTC+5:30)"), "06:30"],
  [headed("time [Europe/Berlin]"), "10:00"],
  [headed("timestamp_edt"), "16:00"],
  [headed("Time (EST)"), "17:00"],
  [headed("Time (EST/EDT)"), "16:00"],
  [headed("Time (GMT)"), "12:00"],
  [headed("Local time (UTC+2)"), "10:00"],
  ["time,t\nCEST,°C\n2022-08-17 12:00,1", "10:00"],
  ["Date,PDT,t\n2022-08-17,12:00,1", "19:00"],
  [`Time zone: Europe/Berlin\n${TABLE}`, "10:00"],
  [`Timezone,America/New_York\n${TABLE}`, "16:00"],
  [`# UTC offset: -3\n${TABLE}`, "15:00"],
  [`Offset: +02:00\n${TABLE}`, "10:00"],
  [`Central time series, phone +4930 1234\n${TABLE}`, "12:00"],
  ["Date,Time EST,t\n2022-08-17,1200,1", "17:00"],
  ["local,utc,t\n2022-08-17 14:00,2022-08-17 12:00,1", "12:00"],
  [`# tz=+0530\n${TABLE}`, "06:30"],
  [`All times are in UTC+1\n${TABLE}`, "11:00"],
  [`# Times are MESZ\n${TABLE}`, "10:00"],
  [
    `lat,utc_offset_seconds,timezone,timezone_abbreviation\n48.1,7200,Europe/Berlin,GMT+2\n\n${TABLE}`,
    "10:00",
  ],
  [`Source,Time Zone,Elevation\nmodel,-7,1600\n${TABLE}`, "19:00"],
  [`Time zone: Asia/Tokyo\n${headed("time_utc")}`, "12:00"],
  [`Station WEST, Central Park\n${TABLE}`, "12:00"],
  [`Exported 2022-09-01 08:00 CEST\n${TABLE}`, "12:00"],
  ["time,tz_cd,t\n2022-08-17 12:00,EDT,1", "16:00"],
  ["time,zone,t\n2022-08-17 12:00,Asia/Tokyo,1", "03:00"],
  ["time,offset,t\n2022-08-17 12:00,+02:00,1", "10:00"],
  ["time,utc_offset,t\n2022-08-17 12:00,-3.5,1", "15:30"],
  ["time,timezone,t\n2022-08-17 12:00Z,Asia/Tokyo,1", "12:00"],
  ["time,t\n2022-08-17 12:00 CEST,1", "10:00"],
  ["time,t\n2022-08-17 12:00 GMT+2,1", "10:00"],
  ["time,t\n2022-08-17 12:00:00 +0200 CEST,1", "10:00"],
  ['{"time":"2022-08-17 12:00","tz":"Europe/London","value":1}', "11:00"],
])("finds the zone of %j", async (body, clock) => {
  expect((await readWith(body)).times).toEqual([`2022-08-17T${clock}`]);
});

test.each([
  [headed("Time (CST)"), /"Time \(CST\)" hints at a zone/],
  [`${TABLE}\n\nAll times are in UTC-5`, /note speaks of a zone.*--zone -05:00/],
  [headed("Time, Gmt 04:00"), /hints at a zone/],
  [headed("Local time"), /hints at a zone/],
  [headed("Date/Time (LST)"), /hints at a zone/],
  [headed("Time (NPT)"), /hints at a zone/],
  [headed("Time (CET)"), /--zone \+01:00 if .* --zone Europe\/Berlin if/],
  [`Time zone: Berlin\n${TABLE}`, /line 1 hints at a zone/],
  [`Time zone: (UTC+01:00) Amsterdam\n${TABLE}`, /line 1 hints at a zone/],
  [`Plant 4\nAll times are local\n${TABLE}`, /line 2 hints at a zone/],
  [`Dates (month/day/year): 08/17/2022 through 08/18/2022 in LST\n${TABLE}`, /hints at a zone/],
  [`Start: 2022-08-17 12:00 +02:00\n${TABLE}`, /hints at a zone/],
  [`utc_offset_seconds,timezone\n3600,Europe/Berlin\n\n${TABLE}`, /leaves the zone/],
  ["time,t\n2022-08-17 12:00 IST,1", /"IST" hints at a zone/],
  ["time,tz,t\n2022-08-17 12:00,Mars,1", /hints at a zone/],
])("asks for the zone of %j, and takes it", async (body, message) => {
  await expect(readWith(body)).rejects.toThrow(message);
  await expect(readWith(body)).rejects.toThrow("--zone");
  expect((await readWith(body, "--zone -05:00")).times).toEqual(["2022-08-17T17:00"]);
});

test("a zone that may have summer time is clear in winter", async () => {
  expect((await readWith("Time (CET),t\n2022-01-17 12:00,1")).times).toEqual(["2022-01-17T11:00"]);
});

test("--zone overrides a heading, but not a time's own offset or an epoch number", async () => {
  const body = "Time (EST),t\n2022-08-17 12:00,1\n2022-08-17 12:00Z,1\n1660741200,1";
  const { times } = await readWith(body, "--zone Europe/Berlin");
  expect(times).toEqual(["2022-08-17T10:00", "2022-08-17T12:00", "2022-08-17T13:00"]);
});

test("--zone may contradict a column of zones only where --time leaves that out", async () => {
  const body = "time,tz,value\n2022-08-17 12:00,Asia/Tokyo,1";
  await expect(readWith(body, "--zone UTC")).rejects.toThrow(/disagree.*--time/);
  expect((await readWith(body, "--zone UTC --time time")).times).toEqual(["2022-08-17T12:00"]);
});

test("--skip does not hide a zone", async () => {
  const { times } = await readWith(`Time zone: Asia/Tokyo\n${TABLE}`, "--skip 1");
  expect(times).toEqual(["2022-08-17T03:00"]);
});

test.each([
  [TABLE, "", "assuming UTC (--zone sets another)"],
  [TABLE, "--zone Asia/Tokyo", "in Asia/Tokyo (from --zone)"],
  [`Time zone: UTC+1\n${TABLE}`, "", "in +01:00 (from line 1)"],
  ["1660741200000,1", "", "read as ms since 1970"],
])("says how it read %j", async (body, args, reading) => {
  expect((await readWith(body, args)).reading).toBe(reading);
});

const BERLIN = "--zone Europe/Berlin";
const autumn = (header, ...rows) => [header, ...rows.map((row) => `2022-10-30 ${row}`)].join("\n");
const clocks = async (body, args = BERLIN) =>
  (await readWith(body, args)).times.map((time) => time.slice(11)).join(" ");

test("a skipped hour is an error, unless its rows are empty", async () => {
  const spring = (value) => `time,t\n2022-03-27 02:30,${value}\n2022-03-27 03:00,1`;
  await expect(readWith(spring(1), BERLIN)).rejects.toMatchObject({
    line: 2,
    message: expect.stringMatching(/does not exist in Europe\/Berlin.*\+01:00/),
  });
  expect(await clocks(spring(""))).toBe("01:00");
});

test("a date whose midnight was skipped is the start of that day", async () => {
  expect(await clocks("date,t\n2018-11-04,1", "--zone America/Sao_Paulo")).toBe("03:00");
});

test.each([
  [
    "hourly rows",
    autumn("time,t", "01:00,1", "02:00,1", "02:00,1", "03:00,1"),
    "23:00 00:00 01:00 02:00",
  ],
  [
    "newest first, from inside it",
    autumn("time,t", "02:00,1", "02:00,1", "01:00,1"),
    "01:00 00:00 23:00",
  ],
  ["a gap in its first pass", autumn("time,t", "01:00,1", "02:00,", "02:00,1"), "23:00 01:00"],
  ["a gap in one column", autumn("time,a,b", "02:00,1,", "02:00,1,1"), "00:00 01:00 01:00"],
  [
    "a row for each column",
    autumn("time,a,b", "02:00,1,", "02:00,,1", "02:00,1,", "02:00,,1"),
    "00:00 00:00 01:00 01:00",
  ],
  ["abbreviations", autumn("time,t", "02:30 CEST,1", "02:00 CET,1"), "00:30 01:00"],
])("tells the repeated hour apart with %s", async (_, body, expected) => {
  expect(await clocks(body)).toBe(expected);
});

test("warns where the repeated hour is there only once", async () => {
  const { times, warnings } = await readWith(
    autumn("time,t", "01:00,1", "02:00,1", "03:00,1"),
    BERLIN,
  );
  expect(times[1]).toBe("2022-10-30T00:00");
  expect(warnings).toEqual([
    expect.stringMatching(/on line 3 is in an hour that the clocks repeat/),
  ]);
});

test.each([[["02:00,1", "02:00,1", "02:30,1", "02:30,1"]], [["01:00,1", "02:30,1", "00:30,1"]]])(
  "refuses the repeated hour in the order %j",
  async (rows) => {
    await expect(readWith(autumn("time,t", ...rows), BERLIN)).rejects.toThrow(/order of the rows/);
  },
);

test("gives back the times of any series that cross the repeated hour, in either order", async () => {
  const changes = [
    ["Europe/Berlin", Date.UTC(2022, 9, 30, 1)],
    ["America/New_York", Date.UTC(2022, 10, 6, 6)],
    ["Australia/Lord_Howe", Date.UTC(2022, 3, 2, 15)],
  ];
  const series = fc.record({
    minutes: fc.constantFrom(5, 10, 15, 30),
    before: fc.integer({ min: 1, max: 15 }),
    after: fc.integer({ min: 1, max: 15 }),
  });
  const plans = fc.array(series, { minLength: 1, maxLength: 3 });
  const crosses = async ([timeZone, change], plans, isMixed, isNewestFirst) => {
    const points = plans.flatMap(({ minutes, before, after }, name) =>
      Array.from({ length: before + after + 120 / minutes }, (_, i) => [
        `s${name}`,
        change + ((i - before) * minutes - 60) * 60_000,
      ]).slice(name === 0 ? before : 0),
    );
    if (isMixed) points.sort((a, b) => a[1] - b[1]);
    if (isNewestFirst) points.reverse();
    const { format } = new Intl.DateTimeFormat("sv", {
      timeZone,
      dateStyle: "short",
      timeStyle: "short",
    });
    const body = ["id,time,value", ...points.map(([name, time]) => `${name},${format(time)},1`)];
    const { readings } = await readWith(body.join("\n"), `--series id --zone ${timeZone}`);
    expect(readings).toEqual(points.map(([name, time]) => [name, BigInt(time / 1000), 1]));
  };
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...changes), plans, fc.boolean(), fc.boolean(), crosses),
    { numRuns: 60 },
  );
});
