import { expect, test } from "vitest";
import { readPackOptions } from "../../src/cli/pack/options.js";
import { readWith } from "./reading.js";

const MORNING = ["2022-08-17T09:00 1", "2022-08-17T10:00 2"];

test.each([
  ["digits alone", "at;t\n2022081709;1\n2022081710;2"],
  ["digits that are floats", "at,t\n2022081709.0,1\n2.02208171E+09,2"],
  ["digits with minutes", "202208170900,1\n202208171000,2"],
  ["digits with a colon", "time(UTC),t\n20220817:0900,1\n20220817:1000,2"],
  ["two-digit years and full stops", "Zeit;t\n17.08.22 09:00;1\n17.08.22 10:00;2"],
  ["two-digit years, the month first", "time,t\n8/17/22 9:00 a.m.,1\n8/17/22 10:00 a.m.,2"],
  ["two-digit years and a month's name", "time,t\n17-Aug-22 09:00,1\n17-Aug-22 10:00,2"],
  ["the year first, by the heading", "Date (yy/mm/dd),t\n22/08/17 09:00,1\n22/08/17 10:00,2"],
  ["a column for each part", "YEAR,MO,DY,HR,t\n2022,8,17,9,1\n2022,8,17,10,2"],
  ["parts that are floats", "year,month,day,hour,t\n2022.0,8.0,17.0,9.0,1\n2022.0,8,17,10,2"],
  [
    "parts between spaces",
    "#YY  MM DD hh mm t\n#yr mo dy hr mn C\n2022 08 17 09 00  1\n2022 08 17 10 00  2",
  ],
  ["a month's name as a part", "Day,Month,Year,Time,t\n17,Aug,2022,9:00,1\n17,Aug,2022,10:00,2"],
  ["a day of the year and HHMM", "Year,DOY,HrMin,t\n2022,229,900,1\n2022,229,1000,2"],
  ["a time of day as HHMM", "Date,Time,t\n2022-08-17,0900,1\n2022-08-17,1000,2"],
  ["a time of day as HHMMSS", "Date,Time,t\n20220817,090000,1\n20220817,100000,2"],
  ["an hour beside a value", "Date,Hour,value\n2022-08-17,9,1\n2022-08-17,10,2"],
  ["an hour beside midnight", "Date,HE,value\n2022-08-17 00:00,9,1\n2022-08-17 00:00,10,2"],
  ["a time of day far from its date", "Tag,t,Beginn\n17.08.2022,1,09:00\n17.08.2022,2,10:00"],
  ["AM in a column", "Date,Time,AM/PM,t\n2022-08-17,9:00,AM,1\n2022-08-17,10:00,AM,2"],
  [
    "intervals that look like offsets",
    "time,t\n2022-08-17 09:00-10:00,1\n2022-08-17 10:00-11:00,2",
  ],
  [
    "intervals of the clock",
    "Datum;Von-Bis;t\n17.08.2022;09:00 - 10:00;1\n17.08.2022;10:00-11:00;2",
  ],
  [
    "intervals of dates",
    "MTU (CET/CEST),t\n17.08.2022 11:00 - 17.08.2022 12:00,1\n17.08.2022 12:00 - 17.08.2022 13:00,2",
  ],
  [
    "offsets that look like intervals",
    "time,t\n2022-08-17 04:00-05:00,1\n2022-08-17 05:00-05:00,2",
  ],
  [
    "a start and an end",
    "a,b,t\n2022-08-17 09:00,2022-08-17 10:00,1\n2022-08-17 10:00,2022-08-17 11:00,2",
  ],
  [
    "a date beside its time",
    "date,time,t\n2022-08-17,2022-08-17 09:00,1\n2022-08-17,2022-08-17 10:00,2",
  ],
  [
    "seconds since a start above the header",
    "Start time: 2022-08-17 09:00\nTime (s),t\n0,1\n3600,2",
  ],
  [
    "a start and an end in digits",
    "T_START,T_END,t\n202208170900,202208171000,1\n202208171000,202208171100,2",
  ],
  [
    "a table of months above the header",
    "month,year\n1,2012\n2,2008\ntime,t\n2022-08-17 09:00,1\n2022-08-17 10:00,2",
  ],
  [
    "an end before its start",
    "b,a,t\n2022-08-17 10:00,2022-08-17 09:00,1\n2022-08-17 11:00,2022-08-17 10:00,2",
  ],
  ["hours since a date", "time,t\nhours since 2022-08-17,C\n9,1\n10,2"],
  ["epoch numbers under another name", "t,value,read_time\nx,1,1660726800\nx,2,1660730400"],
  ["a heading that cannot be right", "time (s),t\n1660726800000,1\n1660730400000,2"],
  [
    "JSON with the hour apart",
    '{"date":"2022-08-17","hour":9,"value":1}\n{"hour":10,"value":2,"date":"2022-08-17"}',
  ],
  [
    "JSON with another name",
    '[{"at":"2022-08-17T09:00Z","value":1},{"at":"2022-08-17T10:00Z","value":2}]',
  ],
  ["a column for each hour", "Date,09:00,10:00,Total\n2022-08-17,1,2,3"],
])("reads %s", async (_, body) => {
  expect((await readWith(body)).points).toEqual(MORNING);
});

test.each([
  ["at,end,t\n1660726800,1660726801,1\n1660730400,1660730401,2", "--time at --value t"],
  ["a,b,c,d,t\n2022,8,17,9,1\n2022,8,17,10,2", "--time a --time b --time c --time d"],
  [
    "7,2022,229,900,1\n7,2022,229,1000,2",
    ["--time=2", "--time=3", "--time=4", "--value=5", "--time-format=yyyy D Hmm"],
  ],
  ["x,t\n1708202209,1\n1708202210,2", "--time-format ddMMyyyyHH"],
  ["time,t\n22/08/17 09:00,1\n22/08/17 10:00,2", ["--time-format", "yy/MM/dd HH:mm"]],
  ["time,t\n17/08/22 09:00,1\n17/08/22 10:00,2", "--dates dmy"],
  ["Date,Time,t\n2022-08-17,9,1\n2022-08-17,10,2", ["--time-format", "yyyy-MM-dd H"]],
  ["Date,Time,t\n17082022,09:00,1\n17082022,10:00,2", "--time-format ddMMyyyy"],
  ["at,t\n2022-08-17_09h00Z,1\n2022-08-17_12h00+02:00,2", "--time-format yyyy-MM-dd_HH'h'mmXXX"],
  [
    "at,t\nWed Aug 17 09:00:00 2022,1\nWed Aug 17 10:00:00 2022,2",
    ["--time-format", "E MMM d HH:mm:ss yyyy"],
  ],
])("reads %j with %j", async (body, args) => {
  expect((await readWith(body, args)).points).toEqual(MORNING);
});

test.each([
  ["Year,t\n2020,1\n2021,2", ["2020-01-01T00:00", "2021-01-01T00:00"]],
  ["date,t\n2020,1\n2021,2", ["2020-01-01T00:00", "2021-01-01T00:00"]],
  ["Month,t\n2020-11,1\n2020-12,2", ["2020-11-01T00:00", "2020-12-01T00:00"]],
  ["19991231,1\n20000101,2", ["1999-12-31T00:00", "2000-01-01T00:00"]],
  ["Date,Hour,t\n2020-02-28,1,1\n2020-02-28,24,2", ["2020-02-28T01:00", "2020-02-29T00:00"]],
  ["# STN,YYYYMMDD,HH,T\n#\n260,20201231,24,1", ["2021-01-01T00:00", "2021-01-01T00:00"]],
  ["Date,23:30,00:00\n2020-02-28,1,2", ["2020-02-28T23:30", "2020-02-29T00:00"]],
  ["Date (DD/MM/YYYY),t\n03/04/2020,1", ["2020-04-03T00:00"]],
  ["Date (DD/MM/YYYY),t\n03/04/2020,1\n03/14/2020,1", ["2020-03-04T00:00", "2020-03-14T00:00"]],
  ["time,t\n13/04/69,1\n14/04/69,1", ["1969-04-13T00:00", "1969-04-14T00:00"]],
  ["time (ms),t\n0,1\n1500,2", ["1970-01-01T00:00:00.000", "1970-01-01T00:00:01.500"]],
  ["time,t\nms,V\n2000,2", ["1970-01-01T00:00:02"]],
  ["elapsed_min,a,b\n1.5,1,", ["1970-01-01T00:01:30"]],
  ["Time [s],t\n0.25,1", ["1970-01-01T00:00:00.250"]],
  ["Date,Time,Millis,t\n2022-08-17,09:00:00,25,1", ["2022-08-17T09:00:00.025"]],
  ['time (ms),t\n0,1.5\n"12,000",1', ["1970-01-01T00:00", "1970-01-01T00:00:12"]],
  ["time (s);t\n0.500;1,5\n1.000;1", ["1970-01-01T00:00:00.500", "1970-01-01T00:00:01.000"]],
  ["Hour,t\n3,1", ["1970-01-01T03:00"]],
  [
    "time,t\n2021060100,1\n2021060160,2\n2021060199,3",
    ["2034-01-16T21:35", "2034-01-16T21:36", "2034-01-16T21:36:39"],
  ],
])("reads the times of %j", async (body, times) => {
  expect((await readWith(body)).times).toEqual(times);
});

test.each([
  ["Date,HR,Steps\n2022-08-17,61,5\n2022-08-18,62,5", "HR"],
  ["Date,Min,Max\n2022-08-17,6,9", "Min"],
  ["timestamp,hour,t\n2022-08-17 09:30,9,1", "hour"],
  ["Date,Time (s),km\n2022-08-17,1500,5", "Time (s)"],
  ["time,offset,t\n2022-08-17 09:30,2,1", "offset"],
  ["time,utc_offset,t\n1660726800,2,1", "utc_offset"],
])("keeps a sensor of %j whose name is like a part of the time", async (body, name) => {
  expect((await readWith(body)).readings[0][0]).toBe(name);
});

test.each([
  ["date,id,value,sunrise\n2022-08-17,a,1,06:00\n2022-08-17,b,2,06:10", "--series id"],
  ["time,id,hour,value\n2022-08-17 00:00,a,7,1\n2022-08-17 00:00,b,7,2", ""],
])("a day that several sensors share takes no time of day from %j", async (body, args) => {
  expect((await readWith(body, args)).times).toEqual(["2022-08-17T00:00", "2022-08-17T00:00"]);
});

test("the one sensor beside a date and an hour keeps its name", async () => {
  const { points } = await readWith("Date,Hour,Load\n2022-08-17,9,1");
  expect(points).toEqual(["Load 2022-08-17T09:00 1"]);
});

test.each([
  ["time,t\n2020,1\n2021,2", /--time-format yyyy\./],
  ["time,t\n202011,1\n202012,2", /--time-format yyyyMM\./],
  ["time,t\n2208170900,1\n2208171000,2", /--time-format yyMMddHHmm\./],
  ["20230227,1\n20230228,1\n20230229,1", /^"20230229" is not a date and time that exists$/],
  ["time,t\n17/08/22 09:00,1", /year may come first or last.*--dates dmy\..*yy\/MM\/dd/],
  ["time,t\n22.08.17 23:00,1\n22.08.18 00:00,1", /year may come first or last/],
  ["time (ms),t\n1660726800,1", /heading says ms.*--epoch/],
  ["Date,Time,t\n2022-08-17,9,1", /ambiguous as a time of day.*--time-format/],
  ["Date,Hour,t\n2022-10-30,25,1", /not a date and time that exists/],
  ["Date,Hour,t\n2022-10-30,9.5,1", /"Hour" is ambiguous/],
  ["time,t\n2022-08-17 24:01,1", /not a date and time that exists/],
  ["Year,DOY,t\n2022,366,1", /not a date and time that exists/],
  ["Date,Period,t\n2022-08-17,1,1\n2022-08-17,2,1", /"Period" numbers the parts of a day/],
  [
    "Date A,Time A,Date B,Time B,t\n2022-08-17,09:00,2022-08-17,10:00,1",
    /--time "Date A" --time "Time A" or --time "Date B" --time "Time B"$/,
  ],
  ["Year,Week,t\n2022,3,1", /"Week" is a part of the year/],
  ["Month,Day,t\n8,17,1", /needs a column of years/],
  ["time,t\n09:00:01,1", /no date.*--time-format/],
  ["time,t\n17 août 2022,1", /is not a timestamp.*--time-format/],
  ["made,sent,t\n2022-08-17,2022-08-19,1", /--time "made" or --time "sent"/],
  ["Datum,time (ms),t\n17.08.2022 09:00,5,1", /--time "Datum" or --time "time \(ms\)"/],
  ["a,b,c\n1,2,3", /Pass --time with one of "a", "b", "c"/],
])("refuses %j", async (body, message) => {
  await expect(readWith(body)).rejects.toThrow(message);
});

test.each([
  ["20220817090000123456", "yyyyMMddHHmmssSSSSSS", "2022-08-17T09:00:00.123456"],
  ["2022-08-17/09.00.00.2022", "yyyy-MM-dd/HH.mm.ss.SSSS", "2022-08-17T09:00:00.202200"],
  ["2022-08-17/09.00.00.5", "yyyy-MM-dd/HH.mm.ss.S", "2022-08-17T09:00:00.500"],
  ["01:02:03.5", "HH:mm:ss.S", "1970-01-01T01:02:03.500"],
  ["2022081724", "yyyyMMddHH", "2022-08-18T00:00"],
  ["680817", "yyMMdd", "2068-08-17T00:00"],
  ["2021", "yyyy", "2021-01-01T00:00"],
])("reads %s as %s", async (text, pattern, time) => {
  expect((await readWith(`time,t\n${text},1`, ["--time-format", pattern])).times).toEqual([time]);
});

test.each([
  ["--time-format YYYY-MM-DD", /"YYYY" is not a field/],
  ["--time-format yyyy-MM-DD", /Write dd/],
  ["--time-format yyyy-mm-dd", /Write MM/],
  ["--time-format yyyyMMddhh", /hh needs a/],
  ["--time-format yyyyMMddHHMM", /a field twice/],
  ["--time-format MM-dd", /needs its year/],
  ["--time-format yyyy --epoch s", /cannot both/],
  ["--zone BST", /--zone must be/],
  ["--zone Europe/Nowhere", /--zone must be/],
  ["--zone +15:00", /--zone must be/],
  ["--skip two", /--skip must be/],
])("refuses the option %s", (line, message) => {
  expect(() => readPackOptions(line.split(" "))).toThrow(message);
});

test.each([
  ["2022-08-17 09:00,1", "--unit ms", 1660726800000n],
  ["1660726800000,1", "--unit s", 1660726800n],
  ["1660726800,1", "--unit us", 1660726800000000n],
  ["5,1", "--unit ms --epoch s", 5000n],
  ["5,1", "--unit ms --epoch ms", 5n],
  ["time (ms),t\n5,1", "--unit us", 5000n],
  ["time (ms),t\n5,1", "--epoch s", 5n],
  ["20230101,1", "--epoch s", 20230101n],
])("stores %j with %s", async (body, args, time) => {
  expect((await readWith(body, args)).readings).toEqual([["", time, 1]]);
});

test.each([
  ["1660726800001,1", "--unit s", /finer than --unit s\. Pass --unit ms/],
  ["5,1", "--unit ms", /--unit is only the unit to store.*--epoch/],
  ["Date,Min,t\n2022-08-17,5,1", "--time Date --time Min", /lack an hour/],
  ["Month,Day,t\n8,17,1", "--time Month --time Day", /lack a date or a year/],
  ["2500-01-01,1", "--unit ns", /64 bits/],
  ["time,t\n2022-02-30,1", "--time-format yyyy-MM-dd", /not a time that exists/],
])("refuses %j with %s", async (body, args, message) => {
  await expect(readWith(body, args)).rejects.toThrow(message);
});
