import { cpSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { openFileQueue, rescueFileQueue } from "headgate/file-queue";
import { afterEach, expect, test, vi } from "vitest";
import {
  contents,
  edit,
  filled,
  firstLog,
  folder,
  next,
  opened,
  range,
  rest,
  spyOnFiles,
} from "./support.js";

/** Where a record starts when each holds one digit. */
const at = (index) => 20 + 29 * index;
const flip = (offset) => (bytes) => bytes.fill(bytes[offset] ^ 0x40, offset, offset + 1);

afterEach(() => vi.restoreAllMocks());

test.each([
  ["cut in a header", (bytes) => bytes.subarray(0, at(2) + 9), [0, 1]],
  ["cut before a payload", (bytes) => bytes.subarray(0, at(2) + 28), [0, 1]],
  ["filled with zeros", (bytes) => bytes.fill(0, at(1) + 5), [0]],
  ["with a hole", (bytes) => bytes.subarray(0, at(4)).fill(0, at(1), at(2)), [0]],
])("a last commit %s is cut off", async (_, tear, kept) => {
  const directory = await filled([[0], [1, 2, 3]]);
  edit(firstLog(directory), tear);
  const queue = await opened(directory);
  await queue.write(9);
  await queue.close();
  expect(await rest(await opened(directory))).toEqual([...kept, 9]);
});

test("any damaged byte of a committed record is named, and nothing is changed", async () => {
  const directory = await filled([[0], [1, 2]]);
  const file = firstLog(directory);
  for (const byte of range(at(3))) {
    edit(file, flip(byte));
    const before = contents(directory);
    const offset = byte < 20 ? 0 : at(Math.floor((byte - 20) / 29));
    await expect(openFileQueue(directory)).rejects.toMatchObject({ file, offset });
    expect(contents(directory)).toEqual(before);
    edit(file, flip(byte));
  }
});

test("a rescue copies what is intact and unacknowledged, and changes nothing", async () => {
  const directory = await filled([range(5)]);
  const queue = await opened(directory);
  await (await next(queue))[0].ack();
  await queue.close();
  edit(firstLog(directory), flip(at(2) + 17));
  const [before, target] = [contents(directory), folder()];
  const result = await rescueFileQueue(directory, target);
  expect(result).toMatchObject({ rescued: 3, damage: [{ offset: at(2) }] });
  expect(contents(directory)).toEqual(before);
  expect(await rest(await opened(target))).toEqual([1, 3, 4]);
  await expect(rescueFileQueue(directory, target)).rejects.toThrow(/empty/);
});

test("a missing segment, and damage after opening, are errors", async () => {
  const directory = await filled([[0], [1], [2]], { segmentSize: 30 });
  const queue = await opened(directory);
  edit(firstLog(directory), flip(at(0) + 28));
  await expect(next(queue)).rejects.toMatchObject({ code: "CORRUPT", offset: 20 });
  await queue.close();
  rmSync(firstLog(directory));
  await expect(openFileQueue(directory)).rejects.toThrow(/missing/);
});

test.each([
  ["write", 1000],
  ["datasync", 1000],
  ["write", 30],
  ["datasync", 30],
])("a failed %s rejects and leaves no trace (segments of %i)", async (method, segmentSize) => {
  const directory = await filled([[0]]);
  const queue = await opened(directory, { segmentSize });
  const failure = new Error("ENOSPC");
  const spy = (await spyOnFiles(method)).mockRejectedValue(failure);
  await expect(queue.write(1)).rejects.toBe(failure);
  const [message] = await next(queue);
  await expect(message.ack()).rejects.toBe(failure);
  spy.mockRestore();
  await queue.write(2);
  await queue.close();
  expect(await rest(await opened(directory))).toEqual([0, 2]);
});

test("concurrent writes share an fsync, and are not delivered before it", async () => {
  const queue = await opened();
  let finish;
  const spy = await spyOnFiles("datasync");
  spy.mockImplementation(() => new Promise((resolve) => (finish = resolve)));
  const writes = Promise.all(range(100).map(queue.write));
  await vi.waitFor(() => expect(spy).toHaveBeenCalled());
  expect(await rest(queue)).toEqual([]);
  finish();
  await writes;
  expect(await rest(queue)).toEqual(range(100));
  expect(spy).toHaveBeenCalledOnce();
});

test("version 1 is frozen, for reading and for writing", async () => {
  const [frozen, copy] = [join(import.meta.dirname, "fixtures/v1"), folder()];
  cpSync(frozen, copy, { recursive: true });
  expect(await rest(await opened(copy))).toEqual(["a", [3]]);
  const directory = await filled([["a", { b: "é" }], [[3]]]);
  const queue = await opened(directory);
  await (await next(queue, 2))[1].ack();
  await queue.close();
  expect(contents(directory)).toEqual(contents(frozen));
  expect(readFileSync(firstLog(frozen), "latin1").slice(0, 8)).toBe("HGFQ\x01\0\0\0");
});

test("a queue of a later format is refused, and left as it is", async () => {
  const directory = await filled([[1]]);
  edit(firstLog(directory), (bytes) => {
    bytes.writeUInt32LE(2, 4);
    bytes.writeUInt32LE(crc32(bytes.subarray(0, 16)), 16);
    return bytes;
  });
  const before = contents(directory);
  await expect(openFileQueue(directory)).rejects.toMatchObject({ code: "UNSUPPORTED_FORMAT" });
  expect(contents(directory)).toEqual(before);
});

test("an opening that the disk fails leaves the queue unlocked, with its records", async () => {
  const directory = await filled([[1]]);
  const fault = Object.assign(new Error("I/O error"), { code: "EIO" });
  const spies = [await spyOnFiles("datasync"), await spyOnFiles("sync")];
  for (const spy of spies) spy.mockRejectedValue(fault);
  await expect(openFileQueue(directory)).rejects.toBe(fault);
  for (const spy of spies) spy.mockRestore();
  expect(await rest(await opened(directory))).toEqual([1]);
});
