import { once } from "node:events";
import * as fs from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { from, toArray } from "headgate";
import { archiveEncode, compress } from "headgate/gorilla";
import { beforeEach, expect, test } from "vitest";
import { headgate, scratchFolder, serve } from "./support.js";

let folder;
beforeEach(() => void (folder = scratchFolder()));

const write = (file, data) => fs.writeFileSync(join(folder, file), data);
const run = (...args) => headgate(folder, args).done;
const printed = async (...args) => (await run(...args)).stdout;
const encode = async (readings) =>
  Buffer.concat(await toArray(from(readings).pipe(archiveEncode())));
const ramp = (name, length) => Array.from({ length }, (_, i) => [name, i, i]);

test("packs a gzipped table of sensors, says what it passed over, and unpacks it", async () => {
  write("plant.csv.gz", gzipSync("time,in,out\ns,°C,°C\n60,1.5,n/a\n120,(2),9007199254740993\n"));
  const packed = await run("pack", "plant.csv.gz", "--quiet");
  expect(packed.status).toBe(0);
  expect(packed.lastLine).toMatch(/^3 points, \d+ bytes, verified$/);
  expect(packed.stderr).toBe(
    'plant.csv.gz: passed over 1 cell, on line 3, column "out" ("n/a")\n' +
      "plant.csv.gz: passed over 1 row, on line 2 (units)\n",
  );
  expect(fs.readdirSync(folder).sort()).toEqual(["plant.csv.gz", "plant.gorilla"]);
  expect(await printed("unpack", "plant.gorilla", "--timestamps", "epoch")).toBe(
    "series,timestamp,value\nin,60,1.5\nin,120,-2\nout,120,9007199254740993\n",
  );
});

test("warns of names that look alike, and keeps both", async () => {
  write("a.csv", "time,tag,value\n1,inlet,1\n2,Inlet.,2");
  const { stderr } = await run("pack", "a.csv", "--series", "tag", "--quiet");
  expect(stderr).toBe('a.csv: kept "inlet" and "Inlet." apart, though they look alike\n');
  expect(await printed("inspect", "a.gorilla")).toContain("2 series");
});

test.each(["csv", "ndjson"])("what it unpacks as %s packs to the same file", async (format) => {
  const values = [NaN, -Infinity, -0, 1e-7, 0.1 + 0.2];
  const rows = values.map(
    (value, i) =>
      `"a,""b""",1969-12-31T23:59:5${i}.000000001Z,${Object.is(value, -0) ? "-0" : value}`,
  );
  write("a.csv", ["series,timestamp,value", ...rows].join("\n"));
  await run("pack", "a.csv");
  write("b.txt", await printed("unpack", "a.ns.gorilla", "--format", format));
  await run("pack", "b.txt");
  const [a, b] = ["a", "b"].map((name) => fs.readFileSync(join(folder, `${name}.ns.gorilla`)));
  expect(b).toEqual(a);
});

test.each(["csv", "ndjson"])("odd names come back from %s", async (format) => {
  const names = ["=1+1", " a ", "a", "-b;c", "\u001b[2J\n", "C:\\u0041", "# x", "series"];
  write("a.gorilla", await encode(names.map((name) => [name, 0, 1])));
  write("b.txt", await printed("unpack", "a.gorilla", "--format", format));
  await run("pack", "b.txt");
  const { series } = JSON.parse(await printed("inspect", "b.gorilla", "--json"));
  expect(series.map(({ name }) => name)).toEqual(names);
});

test("says what span it stored, in which zone, and when it replaces a file", async () => {
  write("meter.2024-01", "time,value\n2024-01-31 12:00,1\n2024-01-01 12:00,1");
  write("meter.2024-02", "time,value\n2024-02-01,1");
  const first = await run("pack", "meter.2024-01", "--zone", "-05:00", "--quiet");
  expect(first.stdout).toContain(
    "meter.2024-01.gorilla: 2024-01-01T17:00:00Z to 2024-01-31T17:00:00Z, in -05:00 (from --zone)\n",
  );
  expect(first.stderr).toMatch(/^meter.2024-01: the time steps back once, on line 3/);

  const second = await printed("pack", "meter.2024-02");
  expect(second).toContain("assuming UTC");
  expect(first.stdout + second).not.toContain("replaced");
  const again = await run("pack", "meter.2024-02");
  expect(again.stdout).toContain("meter.2024-02.gorilla: replaced the file of that name");
  expect(again.lastLine).toMatch(/^1 points, \d+ bytes, verified$/);
});

test("--unit refuses a time that it would round, and writes no file", async () => {
  write("boiler.csv", "2015-03-04T10:00:00Z,1\n2015-03-04T10:00:00.25Z,2");
  const { status, stderr } = await run("pack", "boiler.csv", "--unit", "s");
  expect(status).toBe(1);
  expect(stderr).toMatch(/^boiler.csv, line 2: .*--unit/);
  expect(fs.readdirSync(folder)).toEqual(["boiler.csv"]);
});

test("pack, merge and inspect take more points than their heap could hold", async () => {
  const rows = Array.from({ length: 500_000 }, (_, i) => `${1425463200 + i},${i % 97},${i / 4}\n`);
  write("a.csv", `time,x,y\n${rows.join("")}`);
  for (const line of ["pack a.csv", "merge a.gorilla --out b", "inspect b"]) {
    const { lastLine } = await headgate(folder, line.split(" "), ["--max-old-space-size=32"]).done;
    expect(lastLine, line).toMatch(/\b1000000 points/);
  }
}, 120_000);

test("--unit names the file", async () => {
  write("boiler.csv", "1425463200,1");
  await run("pack", "boiler.csv", "--unit", "ms");
  expect(await printed("unpack", "boiler.ms.gorilla", "--timestamps", "epoch")).toBe(
    "timestamp,value\n1425463200000,1\n",
  );
});

test("reads a range of one series from a URL, and not the rest", async () => {
  const noise = Array.from({ length: 50_000 }, (_, i) => ["noise", i, Math.sin(i)]);
  const file = await encode([...noise, ...ramp("ramp", 100)]);
  let sent = 0;
  const { url } = await serve(({ headers }, response) => {
    const [, first, last] = /(\d*)-(\d*)/.exec(headers.range);
    const start = first ? Number(first) : Math.max(file.length - Number(last), 0);
    const part = file.subarray(start, first && last ? Number(last) + 1 : undefined);
    const range = `bytes ${start}-${start + part.length - 1}/${file.length}`;
    sent += part.length;
    response.writeHead(206, { etag: '"1"', "content-range": range }).end(part);
  });
  const range = ["--from", "1970-01-01T00:00:59.5Z", "--to", "61"];
  expect(await printed("unpack", `${url}/a.gorilla`, "--series", "ramp", ...range)).toBe(
    "series,timestamp,value\nramp,1970-01-01T00:01:00Z,60\nramp,1970-01-01T00:01:01Z,61\n",
  );
  expect(sent).toBeLessThan(file.length / 2);
});

test("a file of one series has no column of names, and its unit is inferred", async () => {
  write("a.gorilla", compress({ timestamps: [1425463200250, 1425463201000], values: [1, 2] }));
  expect(await printed("unpack", "a.gorilla", "--to", "1425463200500")).toBe(
    "timestamp,value\n2015-03-04T10:00:00.250Z,1\n",
  );
  expect(await printed("unpack", "a.gorilla", "--from", "1425463201", "--format", "ndjson")).toBe(
    '{"timestamp":"2015-03-04T10:00:01.000Z","value":2}\n',
  );
});

test("names stay text in a spreadsheet and on a terminal", async () => {
  const names = ["=1+1", " @a", "a;=b", "\u001b[2J\n\u009b\u202e"];
  write("a.gorilla", await encode(names.map((name) => [name, 0, 1])));
  const [csv, ndjson, table, json] = await Promise.all([
    printed("unpack", "a.gorilla", "--timestamps", "epoch"),
    printed("unpack", "a.gorilla", "--format", "ndjson"),
    printed("inspect", "a.gorilla"),
    printed("inspect", "a.gorilla", "--json"),
  ]);
  expect(csv.split(",0,1\n")).toEqual([
    "series,timestamp,value\n'=1+1",
    "' @a",
    '"a;=b"',
    "\\u001b[2J\\u000a\\u009b\\u202e",
    "",
  ]);
  expect(
    ndjson
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line).series),
  ).toEqual(names);
  expect(JSON.parse(json).series.map(({ name }) => name)).toEqual(names);
  expect(ndjson + table + json).not.toMatch(/(?!\n)[\p{Cc}\p{Bidi_Control}]/u);
});

test("a closed pipe ends it quietly", async () => {
  write("a.gorilla", await encode(ramp("a", 200_000)));
  const { child, done } = headgate(folder, ["unpack", "a.gorilla", "--quiet"]);
  await once(child.stdout, "data");
  child.stdout.destroy();
  expect(await done).toMatchObject({ status: 0, stderr: "" });
});

test("a reader that pauses stops the decoding", async () => {
  write("a.gorilla", await encode(ramp("a", 500_000)));
  const { child, done } = headgate(folder, ["unpack", "a.gorilla"]);
  child.stdout.pause();
  const [progress] = await once(child.stderr, "data");
  expect(Number(progress.replace(/\D/g, ""))).toBeLessThan(200_000);
  child.stdout.resume();
  expect((await done).lastLine).toBe("a,1970-01-06T18:53:19Z,499999");
});

test("inspects each series", async () => {
  const file = await encode([...ramp("up", 8), ["void", 5, NaN]]);
  write("a.gorilla", file);
  const table = await printed("inspect", "a.gorilla");
  expect(table).toMatch(/^up +8 +1970-01-01T00:00:00Z +\S+:07Z +0 +7 +[\d.]+ +▁▂▃▄▅▆▇█$/m);
  expect(JSON.parse(await printed("inspect", "a.gorilla", "--json"))).toMatchObject({
    unit: "s",
    points: 9,
    bytes: file.length,
    series: [
      { name: "up", points: 8, to: "1970-01-01T00:00:07Z", max: 7 },
      { name: "void", points: 1, max: null },
    ],
  });
});

test("a file that is cut short fails, and --recover gives its whole blocks", async () => {
  write("a.gorilla", (await encode(ramp("a", 3))).subarray(0, -5));
  const stderr = expect.stringContaining("--recover");
  expect(await run("unpack", "a.gorilla")).toMatchObject({ status: 1, stdout: "", stderr });
  expect(await run("unpack", "a.gorilla", "--recover")).toMatchObject({
    status: 1,
    lastLine: "a,1970-01-01T00:00:02Z,2",
  });
});

test.each([
  ["--help", 0, /pack FILE\|URL/],
  ["unpack -h", 0, /--from TIME/],
  ["help inspect", 0, /--json/],
  ["", 2, /^Usage/],
  ["zip", 2, /"zip" is not one of pack, unpack, inspect/],
  ["pack", 2, /expected a file or URL\nSee headgate pack --help/],
  ["pack a.csv --skip 100000", 2, /--skip must be a number of lines under 100,000/],
  ["inspect a.gorilla --nope", 2, /--nope/],
  ["unpack a.gorilla --from 03/04/2015", 2, /--from must be a date/],
  ["unpack a.gorilla --from 2 --to 1", 2, /later than --to/],
  ["unpack a.gorilla --series b", 1, /^a.gorilla: no series is named "b"/],
  ["inspect b.gorilla", 1, /^b.gorilla: no such file/],
  ["pack a.gorilla", 1, /is not text/],
])("headgate %s exits with %i", async (line, expected, message) => {
  write("a.gorilla", await encode(ramp("a", 3)));
  const { status, stdout, stderr } = await run(...line.split(" ").filter(Boolean));
  expect(status).toBe(expected);
  expect(status === 0 ? stdout : stderr).toMatch(message);
  expect(status === 0 ? stderr : stdout).toBe("");
});
