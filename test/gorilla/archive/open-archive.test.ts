import { mkdtemp, open, rm, truncate, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { toArray, toReadableStream } from "headgate";
import { openArchive } from "headgate/gorilla";
import { expect, onTestFinished, test } from "vitest";
import { settle } from "../../support/time.js";
import { thrownBy } from "../support.js";
import { bySeries, countingHandle, encode, openAndRead, readAll, readingsOf } from "./support.js";

const readings = readingsOf(3, 50);
const bytes = await encode(readings);

test.each([
  ["a Uint8Array", () => bytes],
  ["an ArrayBuffer", () => bytes.buffer],
  ["a Blob", () => new Blob([bytes])],
  ["a browser's file handle", () => ({ getFile: async () => new Blob([bytes]) })],
])("it reads %s", async (_, input) => {
  expect(await openAndRead(input())).toEqual(bySeries(readings));
});

test("it reads a file handle, leaves it open, and notices when the file shrinks", async () => {
  const folder = await mkdtemp(join(tmpdir(), "headgate-"));
  const path = join(folder, "readings.gorilla");
  await writeFile(path, bytes);
  const handle = await open(path);
  onTestFinished(() => handle.close().then(() => rm(folder, { recursive: true })));
  const archive = await openArchive(handle);
  expect(await readAll(archive)).toEqual(bySeries(readings));
  await truncate(path, 20);
  await expect(readAll(archive)).rejects.toMatchObject({ code: "RESOURCE_CHANGED" });
});

test("the series are listed in order of appearance, and share the file's size", async () => {
  const { series } = await openArchive(bytes);
  expect(series).toMatchObject(
    [0, 1, 2].map((i) => ({ name: `sensor ${i}`, points: 50, from: 0, to: 2940 })),
  );
  expect(series.reduce((sum, one) => sum + one.bytes, 0)).toBe(bytes.length);
});

test("blocks are fetched on demand, and none after a cancel", async () => {
  const long = await encode(readingsOf(1, 20_000), { blockSize: 1000 });
  const handle = countingHandle(long);
  const archive = await openArchive(handle);
  const opened = handle.bytesRead;
  const source = archive.read("sensor 0", { output: "columns" });
  await settle();
  expect(handle.bytesRead).toBe(opened);
  const reader = toReadableStream(source).getReader();
  expect((await reader.read()).value.values).toHaveLength(1000);
  await settle();
  const paused = handle.bytesRead;
  expect(paused).toBeLessThan(long.length / 5);
  await reader.cancel();
  await settle();
  expect(handle.bytesRead).toBe(paused);
});

test("a range of one series reads neither other series nor other times", async () => {
  const many = readingsOf(10, 3000);
  const file = await encode(many, { blockSize: 600 });
  const handle = countingHandle(file);
  const archive = await openArchive(handle);
  const points = await toArray(archive.read("sensor 7", { from: 60_000, to: 63_540 }));
  expect(points).toEqual(bySeries(many).get("sensor 7").slice(1000, 1060));
  // Of 50 blocks, it needs its own and the one that is stored with its clock.
  expect(handle.bytesRead).toBeLessThan((3 * file.length) / 50);
});

test("an unknown name is an error that quotes it", async () => {
  const archive = await openArchive(bytes);
  expect(thrownBy(() => archive.read("toString"))).toMatchObject({
    code: "UNKNOWN_SERIES",
    message: expect.stringContaining("toString"),
  });
});

test("a list of series past maxBytes is refused, with or without recovery", async () => {
  const fault = { code: "LIMIT_EXCEEDED", message: expect.stringContaining("maxBytes") };
  for (const file of [bytes, bytes.subarray(0, -1)]) {
    await expect(openArchive(file, { maxBytes: 1000, recover: true })).rejects.toMatchObject(fault);
  }
});

test.each([null, 7, {}, "readings.gorilla", new URL("file:///readings.gorilla")])(
  "%s is not an input",
  (input) => expect(openArchive(input)).rejects.toMatchObject({ code: "INVALID_INPUT" }),
);

test("an aborted signal rejects with its reason", async () => {
  const signal = AbortSignal.abort(new Error("too late"));
  await expect(openArchive(bytes, { signal })).rejects.toBe(signal.reason);
});
