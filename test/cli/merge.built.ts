import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { compress, openArchive } from "headgate/gorilla";
import { beforeEach, expect, test } from "vitest";
import { bySeries, encode, framesOf, readAll, readingsOf } from "../gorilla/archive/support.js";
import { flipped } from "../gorilla/support.js";
import { headgate, scratchFolder, serve } from "./support.js";

const NOON = 1_710_417_600;

let folder;
beforeEach(() => void (folder = scratchFolder()));

const write = (name, bytes) => writeFileSync(join(folder, name), bytes);
const run = (line) => headgate(folder, [...line.split(" "), "-q"]).done;
const opened = (name) => openArchive(readFileSync(join(folder, name)));

test("joins files and URLs of any kind into one indexed archive, in their finest unit", async () => {
  write("a", await encode([["x", NOON, 2n ** 60n]], { unit: "s" }));
  write("b", compress([[NOON, 1]], { format: "gorilla_stream", compression: "zlib" }));
  const remote = await encode([["x", NOON * 1000 + 5, 0.5]], { unit: "ms" });
  const { url } = await serve((_, response) => response.end(remote));
  expect(await run(`merge a b ${url}/c --out new/all.gorilla`)).toMatchObject({
    status: 0,
    stderr: "b: stores no unit, and is taken to be in s\n",
    lastLine: expect.stringMatching(/^3 points, \d+ bytes, unit ms$/),
  });
  const archive = await opened("new/all.gorilla");
  expect(archive.unit).toBe("ms");
  expect(await readAll(archive)).toEqual(
    bySeries([
      ["x", NOON * 1000, 2n ** 60n],
      ["x", NOON * 1000 + 5, 0.5],
      ["", NOON * 1000, 1],
    ]),
  );
  expect(readdirSync(join(folder, "new"))).toEqual(["all.gorilla"]);
});

test("tells the units of old files by their times, and keeps none where nothing shows one", async () => {
  write("s", compress([[NOON, 1]]));
  write("ms", compress([[NOON * 1000 + 5, 2]]));
  write("steps", compress([[7, 3]]));
  await run("merge s ms --out days");
  expect((await opened("days")).series).toMatchObject([{ from: NOON * 1000, to: NOON * 1000 + 5 }]);
  expect((await run("merge steps --out copy")).lastLine).toMatch(/no unit$/);
  await run("merge steps days --epoch s --out all");
  expect((await opened("all")).series).toMatchObject([{ from: 7000 }]);
});

test.each([
  ["merge steps ms --out all", 1, /^steps: stores no unit. Pass --epoch/],
  ["merge joined --out all", 1, /^joined: .* look like both s and ms/],
  ["merge ms --unit s --out all", 1, /^ms: .* "s" cannot hold .* Pass --unit ms/],
  ["merge ms text --out all", 1, /^text: .* not in the headgate/],
  ["merge ms missing --out all", 1, /^missing: no such file/],
  ["merge ms", 2, /expected --out FILE/],
  ["merge --out all", 2, /expected a file or URL/],
])("headgate %s exits with %i, and leaves the output as it was", async (line, status, problem) => {
  write("steps", compress([[7, 3]]));
  write("ms", compress([[1500, 1]], { unit: "ms" }));
  write("joined", Buffer.concat([compress([[NOON, 1]]), compress([[NOON * 1000, 1]])]));
  write("text", "time,value\n");
  write("all", "before");
  expect(await run(line)).toMatchObject({ status, stderr: expect.stringMatching(problem) });
  expect(readFileSync(join(folder, "all"), "utf8")).toBe("before");
  expect(readdirSync(folder)).toHaveLength(5);
});

test("a signal while it writes leaves the output as it was, and no draft", async () => {
  write("all", "before");
  const { url } = await serve((_, response) => {
    const hasDraft = readdirSync(folder).length > 1;
    if (hasDraft) child.kill("SIGTERM");
    else response.end(compress([[1, 1]], { unit: "s" }));
  });
  const { child, done } = headgate(folder, ["merge", `${url}/a`, "--out", "all"]);
  expect((await done).status).toBe(143);
  expect(readdirSync(folder)).toEqual(["all"]);
  expect(readFileSync(join(folder, "all"), "utf8")).toBe("before");
});

test("warns of inputs that overlap in time", async () => {
  write("a", compress([[1, 1]], { unit: "s" }));
  const { stderr, lastLine } = await run("merge a a --out all");
  expect(stderr).toMatch(/^a: its unnamed series starts before it ends in a/);
  expect(lastLine).toMatch(/^2 points/);
});

test("a flipped bit costs one block, to unpack --recover and to merge", async () => {
  const bytes = await encode(readingsOf(1, 3000), { blockSize: 1000, unit: "s" });
  const { start, end } = framesOf(bytes).find(({ kind }) => kind === 5);
  write("a", flipped(bytes, 8 * (start + 100)));
  const stderr = expect.stringContaining(`skipped ${end - start} bytes from byte ${start}`);
  expect((await run("unpack a")).stderr).toContain("--recover");
  const unpacked = await run("unpack a --recover");
  expect(unpacked).toMatchObject({ status: 1, stderr });
  expect(unpacked.stdout.trim().split("\n")).toHaveLength(1 + 2000);
  const stdout = expect.stringMatching(/^Replaced .*\n2000 points/);
  expect(await run("merge a --out a")).toMatchObject({ status: 0, stdout, stderr });
  expect(await run("unpack a")).toMatchObject({ status: 0, stdout: unpacked.stdout });
});

test("unpack goes by the unit that a file stores, whatever its name or its times suggest", async () => {
  const [first, second] = [
    compress([[60, 1]], { unit: "s" }),
    compress([[60_500, 2]], { unit: "ms" }),
  ];
  write("a.ns.gorilla", Buffer.concat([first, second]));
  const stdout = "timestamp,value\n1970-01-01T00:01:00.000Z,1\n1970-01-01T00:01:00.500Z,2\n";
  expect(await run("unpack a.ns.gorilla")).toMatchObject({ stdout, stderr: "" });
  const stderr = expect.stringContaining("--epoch us is ignored");
  expect(await run("unpack a.ns.gorilla --epoch us")).toMatchObject({ stdout, stderr });
  write("b", Buffer.concat([compress([[1, 1]]), first]));
  expect((await run("unpack b")).stderr).toMatch(/^b: a part of it stores no unit/);
});

test("a large float and a large integer each pack back from unpack as they were", async () => {
  const readings = [
    ["a", NOON, 2 ** 60],
    ["b", NOON, 2n ** 60n + 1n],
  ];
  write("a", await encode(readings, { unit: "s" }));
  write("again.csv", (await run("unpack a")).stdout);
  await run("pack again.csv");
  expect(await readAll(await opened("again.gorilla"))).toEqual(bySeries(readings));
});

test("pack stores the unit, for one series and for several", async () => {
  write("one.csv", "time,value\n2024-03-14 10:00,1\n");
  write("two.csv", "time,a,b\n2024-03-14 10:00:00.5,1,2\n");
  await run("pack one.csv two.csv");
  expect((await opened("one.gorilla")).unit).toBe("s");
  expect((await opened("two.ms.gorilla")).unit).toBe("ms");
});

test("inspect and merge take 100,000 series in a heap of 128 MB", async () => {
  write("a", await encode(readingsOf(100_000, 2), { unit: "s" }));
  const small = (line) => headgate(folder, line.split(" "), ["--max-old-space-size=128"]).done;
  expect((await small("inspect -q a")).lastLine).toMatch(/^100000 series, 200000 points/);
  expect(JSON.parse((await small("inspect -q a --json")).stdout).series).toHaveLength(100_000);
  expect((await small("merge -q a --out b")).lastLine).toMatch(/^200000 points/);
}, 120_000);
