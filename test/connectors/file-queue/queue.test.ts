import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { openFileQueue } from "headgate/file-queue";
import { startPipeline } from "headgate/pipeline";
import { manualSubscriber } from "headgate/testing";
import { expect, test, vi } from "vitest";
import { dataOf, filled, folder, next, opened, range, rest, spyOnFiles } from "./support.js";

test("delivers on demand, follows writes, and keeps what a cancelled consumer left", async () => {
  const queue = await opened();
  const subscriber = manualSubscriber(queue.messages());
  subscriber.request(2);
  await Promise.all(range(5).map(queue.write));
  await vi.waitFor(() => expect(dataOf(subscriber.events)).toEqual([0, 1]));
  await subscriber.cancel();
  await subscriber.events[1].ack();
  expect(queue.stats()).toMatchObject({ pending: 4, inFlight: 1 });
  expect(await rest(queue)).toEqual([2, 3, 4]);
});

test("a failed message comes again after the delay, a released one at once", async () => {
  const queue = await opened(await filled([["a", "b", "c"]]), { redeliveryDelay: 500 });
  const [a, b, c] = await next(queue, 3);
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  await a.nack();
  await b.withAction("delete").nack();
  await c.receipt.settleAlone(c.ended("released"));
  vi.advanceTimersByTime(499);
  expect(await next(queue)).toMatchObject([{ data: "c", attempt: 1 }]);
  vi.advanceTimersByTime(1);
  expect(await next(queue)).toMatchObject([{ data: "a", attempt: 2 }]);
  expect(queue.stats().pending).toBe(2);
});

test("with several consumers, each message goes to one", async () => {
  const queue = await opened();
  const shares = Promise.all([next(queue, 30), next(queue, 70)]);
  await Promise.all(range(100).map(queue.write));
  expect(dataOf((await shares).flat()).sort((a, b) => a - b)).toEqual(range(100));
});

test("while 100,000 failed messages wait, no new ones are read", async () => {
  const queue = await opened(await filled([range(100_000)]));
  const messages = await next(queue, 100_000);
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  const failed = messages.map((message) => message.failed());
  await failed[0].receipt.acknowledger.ack([], failed);
  const reads = await spyOnFiles("read");
  const subscriber = manualSubscriber(queue.messages());
  subscriber.request(1);
  await queue.write("new");
  await queue.write("newer");
  expect([reads.mock.calls, subscriber.events]).toEqual([[], []]);
  vi.advanceTimersByTime(1000);
  await vi.waitFor(() => expect(subscriber.events).toMatchObject([{ data: 0, attempt: 2 }]));
  expect(reads).toHaveBeenCalled();
});

test("feeds a pipeline", async () => {
  const queue = await opened(await filled([range(300)]));
  const seen = [];
  await startPipeline({
    source: queue.messages({ follow: false }),
    handleMessage: ({ data }) => seen.push(data),
  }).done;
  expect(seen.sort((a, b) => a - b)).toEqual(range(300));
  expect(queue.stats().pending).toBe(0);
});

test("one old message keeps only its own segment, and acknowledgements are compacted", async () => {
  const directory = folder();
  const queue = await opened(directory, { segmentSize: 4096, fsync: false });
  await Promise.all(range(2000).map(queue.write));
  for (const message of (await next(queue, 2000)).slice(1)) await message.ack();
  await queue.close();
  const names = readdirSync(directory);
  expect(names.filter((name) => name.endsWith(".log"))).toHaveLength(2);
  expect(names).not.toContain("0000000000000001.ack");
  expect(await rest(await opened(directory))).toEqual([0]);
});

test("a record larger than a block comes back whole", async () => {
  const values = [1, "x".repeat(200_000), 2];
  expect(await rest(await opened(await filled([values])))).toEqual(values);
});

test("refuses bad values and options, and use after closing", async () => {
  const queue = await opened(folder(), { maxRecordSize: 50 });
  for (const value of [undefined, NaN, [undefined], { a: new Map() }, new Date(), () => 1]) {
    await expect(queue.write(value)).rejects.toMatchObject({ code: "INVALID_INPUT" });
  }
  await expect(queue.write(1n)).rejects.toThrow(/BigInt/);
  await expect(queue.write("x".repeat(49))).rejects.toMatchObject({ code: "LIMIT_EXCEEDED" });
  expect(() => openFileQueue(folder(), { redeliveryDelay: 0 })).toThrow(/redeliveryDelay/);
  await queue.write(null);
  const [message] = await next(queue);
  const idle = manualSubscriber(queue.messages());
  idle.request(1);
  await queue.close();
  expect([message.data, idle.status]).toEqual([null, "completed"]);
  await expect(message.ack()).rejects.toMatchObject({ code: "CLOSED" });
  await expect(queue.write(1)).rejects.toMatchObject({ code: "CLOSED" });
});

test("an undecodable record is reported, blocks nothing, and can be taken out", async () => {
  const codec = { encode: (text) => Buffer.from(text), decode: String };
  const directory = await filled([["{", "2"]], { codec });
  const queue = await opened(directory);
  await expect(next(queue)).rejects.toMatchObject({ code: "UNDECODABLE_RECORD" });
  expect(dataOf(await next(queue))).toEqual([2]);
  await queue.close();
  const onUndecodable = vi.fn();
  const again = await opened(directory, { onUndecodable });
  expect(await rest(again)).toEqual([2]);
  await vi.waitFor(() => expect(again.stats().pending).toBe(1));
  expect(onUndecodable.mock.calls).toMatchObject([[{ sequence: 1, bytes: Uint8Array.of(123) }]]);
});

test.each(["short", "long".repeat(40)])("one of several rivals gets the lock: %#", async (name) => {
  const directory = join(folder(), name);
  const results = await Promise.allSettled(range(4).map(() => opened(directory)));
  const codes = results.map(({ reason }) => reason?.code ?? "open").sort();
  expect(codes).toEqual(["QUEUE_LOCKED", "QUEUE_LOCKED", "QUEUE_LOCKED", "open"]);
});

test.runIf(process.platform !== "win32")("every user may connect to the lock", async () => {
  const directory = folder();
  await opened(directory);
  const lock = readdirSync(directory).find((name) => name.endsWith(".lock"));
  expect(statSync(join(directory, lock)).mode & 0o222).toBe(0o222);
});

test("an onUndecodable that fails ends the subscription, and the record is kept", async () => {
  const codec = { encode: (text) => Buffer.from(text), decode: String };
  const directory = await filled([["{"]], { codec });
  const queue = await opened(directory, { onUndecodable: () => Promise.reject("no room") });
  await expect(next(queue)).rejects.toBe("no room");
  await queue.close();
  expect(await rest(await opened(directory, { codec }))).toEqual(["123"]);
});

test.each(["", undefined])("the directory %o is refused", (directory) => {
  expect(() => openFileQueue(directory)).toThrow("must be a path");
});

test("a codec that gives no bytes fails the write, and nothing is stored", async () => {
  const queue = await opened(folder(), { codec: { encode: String, decode: String } });
  await expect(queue.write(1)).rejects.toThrow(/codec\.encode .*Uint8Array/);
  expect(queue.stats().pending).toBe(0);
});
