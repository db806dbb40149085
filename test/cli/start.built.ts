import { once } from "node:events";
import * as fs from "node:fs";
import { join } from "node:path";
import { compress, decompress } from "headgate/gorilla";
import { beforeEach, expect, test } from "vitest";
import { scratchFolder, serve, start } from "./support.js";

let folder;
beforeEach(() => void (folder = scratchFolder()));

const write = (file, text) => fs.writeFileSync(join(folder, file), text);
const written = () => fs.readdirSync(join(folder, "out")).sort();
const archived = (file) => decompress(fs.readFileSync(join(folder, "out", file)));
const run = (...args) => start(folder, ["--out", "out", ...args]).done;

test("runs on generated data", async () => {
  const { status, stdout, lastLine } = await run();
  expect(status).toBe(0);
  expect(written()).toEqual(["pressure.gorilla", "temperature.gorilla"]);
  expect(stdout).toMatch(/^temperature.gorilla +s +43200 +18 +21.0784 +36.1 +13 /m);
  const bytes = written().reduce((n, file) => n + fs.statSync(join(folder, "out", file)).size, 0);
  expect(lastLine).toBe(`86400 points, ${bytes} bytes, verified`);
});

test("gives each file and URL an archive of its own, and counts alerts", async () => {
  const spiky = Array.from({ length: 300 }, (_, i) => [i, i === 200 ? 301 : 1]);
  write("a.csv", spiky.join("\n"));
  write("A.ndjson", '{"timestamp":"1970-01-01T00:01:00","value":2}');
  write("fine.csv", "1425463200,1\n1425463200.25,2");
  const { url } = await serve((_, response) => response.end("timestamp;value\n7;3,5"));

  const { status, stdout } = await run("a.csv", "A.ndjson", `${url}/a.csv?x=1`, "fine.csv");
  expect(status).toBe(0);
  expect(written()).toEqual(["A-2.gorilla", "a-3.gorilla", "a.gorilla", "fine.ms.gorilla"]);
  expect(archived("a.gorilla")).toEqual(spiky);
  expect(archived("A-2.gorilla")).toEqual([[60, 2]]);
  expect(archived("a-3.gorilla")).toEqual([[7, 3.5]]);
  expect(archived("fine.ms.gorilla").flat()).toEqual([1425463200000, 1, 1425463200250, 2]);
  expect(stdout).toMatch(/^a\.gorilla +s +300 +1 +2 +301 +1 /m);
});

test("names each bad input, keeps the good one and leaves nothing half-written", async () => {
  write("good.csv", "1,2");
  write("late.csv", `${"1,2\n".repeat(10_000)}1,x\n`);
  write("dates.csv", "timestamp,value\n03/04/2015,1");
  write("empty.csv", "");
  fs.mkdirSync(join(folder, "out"));
  write("out/late.gorilla", compress([[5, 5]]));
  const { url } = await serve((request, response) => {
    if (request.url === "/cut") response.write("1,2\n", () => response.destroy());
    else response.writeHead(404).end();
  });

  const files = ["late.csv", "dates.csv", "empty.csv", "missing.csv", "out", "good.csv"];
  const { status, stdout, stderr } = await run(...files, `${url}/gone`, `${url}/cut`);
  expect(status).toBe(1);
  expect(stderr.split("\n").filter((line) => line && !line.endsWith("so far"))).toEqual(
    [
      /^late.csv, line 10001: the value "x" is not a number/,
      /^dates.csv, line 2: "03\/04\/2015" is ambiguous/,
      /^empty.csv, line 1: .*empty/,
      /^missing.csv: no such file/,
      /^out: is a folder/,
      /gone: .*HTTP 404/,
      /cut: download failed/,
      /^7 of 8 inputs failed$/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
  expect(stdout).not.toContain("verified");
  expect(written()).toEqual(["good.gorilla", "late.gorilla"]);
  expect(archived("late.gorilla")).toEqual([[5, 5]]);
});

test("shows progress on a long run, and cleans up when interrupted", async () => {
  const { url } = await serve((_, response) => response.write("1,2\n".repeat(10_000)));
  const { child, done } = start(folder, ["--out", "out", `${url}/feed.csv`]);
  await once(child.stderr, "data");
  child.kill("SIGINT");
  const { status, stderr } = await done;
  expect(stderr).toMatch(/^Reading feed: [\d,]+ points so far/);
  expect(status).toBe(130);
  expect(written()).toEqual([]);
});

test("explains its options", async () => {
  const [help, wrong] = await Promise.all([run("--help"), run("--dates", "ymd")]);
  expect(help).toMatchObject({ status: 0, stdout: expect.stringContaining("--out DIR") });
  expect(wrong.status).toBe(1);
  expect(wrong.stderr).toBe('sensor-archive: --dates must be one of dmy, mdy, got "ymd"\n');
});
