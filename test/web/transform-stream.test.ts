import { asyncMap, batch, flatMap, from, map, retry, stage, take, toArray } from "headgate";
import { toReadableStream, toTransformStream } from "headgate";
import { compress, GorillaDecoderStream } from "headgate/gorilla";
import { probeSource } from "headgate/testing";
import { expect, test, vi } from "vitest";
import { describeGlobals, endless, failingAfter, never } from "./support.js";
import { readSlowly, reason, settle, watch } from "./support.js";

function open(...operators) {
  const { readable, writable } = toTransformStream(...operators);
  return { reader: readable.getReader(), writer: writable.getWriter() };
}

function raise() {
  throw reason;
}

/** Each state has written `count` chunks that nobody reads, so the second is still pending. */
const states = [
  ["idle", 0],
  ["its output is unread", 1],
  ["a write waits for its turn", 2],
];

async function openWithWrites(count) {
  const close = vi.fn();
  const { reader, writer } = open(stage({ handle: (n) => [n], close }));
  void writer.write(0);
  await reader.read();
  const writes = Array.from({ length: count }, (_, i) => watch(writer.write(i + 1)));
  await settle();
  return { reader, writer, writes, close };
}

describeGlobals(() => {
  test("applies its operators in order", async () => {
    const pair = toTransformStream(
      map((n) => n * 2),
      batch({ size: 2 }),
    );
    expect(await toArray(toReadableStream([1, 2, 3]).pipeThrough(pair))).toEqual([[2, 4], [6]]);
  });

  test("a write resolves once its output has been read", async () => {
    const { reader, writer } = open(flatMap((n) => [n, -n]));
    for (const n of [1, 2]) {
      const written = writer.write(n);
      expect([(await reader.read()).value, (await reader.read()).value]).toEqual([n, -n]);
      await written;
    }
    await writer.close();
    expect((await reader.read()).done).toBe(true);
  });

  test("a caller may reuse its buffer after a write, however slow the reader", async () => {
    const points = Array.from({ length: 40 }, (_, i) => [i, Math.sin(i)]);
    for (const [{ readable, writable }, bytes, expected] of [
      [
        toTransformStream(stage({ handle: (chunk) => chunk.values() })),
        Uint8Array.from(Array(250).keys()),
      ],
      [new GorillaDecoderStream(), compress(points, { blockSize: 2 }), points],
    ]) {
      const read = readSlowly(readable);
      const writer = writable.getWriter();
      const buffer = new Uint8Array(100);
      for (let at = 0; at < bytes.length; at += buffer.length) {
        const part = bytes.subarray(at, at + buffer.length);
        buffer.set(part);
        await writer.write(buffer.subarray(0, part.length));
        buffer.fill(0);
      }
      await writer.close();
      expect(await read).toEqual(expected ?? [...bytes]);
    }
  });

  test("an unread pipeThrough pauses its source", async () => {
    const probe = probeSource(endless());
    toReadableStream(probe).pipeThrough(toTransformStream(map(String)));
    await settle();
    expect(probe.delivered).toBeLessThanOrEqual(2);
  });

  test.each(states)("cancelling reaches the writer when %s", async (_, count) => {
    const { reader, writer, writes, close } = await openWithWrites(count);
    await reader.cancel(reason);
    await expect(writer.closed).rejects.toBe(reason);
    await settle();
    expect(close.mock.calls).toEqual([[undefined, reason]]);
    expect(writes).toEqual(Array(count).fill({ status: "rejected", reason }));
  });

  test.each(states)("aborting reaches the reader when %s", async (_, count) => {
    const { reader, writer, writes, close } = await openWithWrites(count);
    await writer.abort(reason);
    if (count > 0) expect((await reader.read()).value).toBe(1);
    await expect(reader.read()).rejects.toBe(reason);
    expect(close.mock.calls).toEqual([[undefined, reason]]);
    expect(writes).toEqual(Array(count).fill({ status: "rejected", reason }));
  });

  test("cancelling aborts a running task", async () => {
    let signal;
    const { reader, writer } = open(asyncMap((_, context) => never(({ signal } = context))));
    await writer.write(1);
    await reader.cancel(reason);
    expect(signal.reason).toBe(reason);
  });

  test("a part-filled batch comes before the source's error", async () => {
    const pair = toTransformStream(batch({ size: 2 }));
    const readable = toReadableStream(failingAfter([1, 2, 3])).pipeThrough(pair);
    expect(await readSlowly(readable)).toEqual([[1, 2], [3], reason]);
  });

  test("an operator's error reaches both sides, after the output before it", async () => {
    const probe = probeSource(endless());
    const pair = toTransformStream(map((n) => (n < 2 ? n : raise())));
    expect(await readSlowly(toReadableStream(probe).pipeThrough(pair))).toEqual([0, 1, reason]);
    await settle();
    expect(probe.cancellations).toEqual([reason]);
  });

  test("operators that end early accept the last write, and refuse the next", async () => {
    const { reader, writer } = open(take(1));
    await writer.write(1);
    await expect(writer.write(2)).rejects.toMatchObject({ code: "CLOSED" });
    expect([await reader.read(), (await reader.read()).done]).toMatchObject([{ value: 1 }, true]);
  });

  test("operators that never connect do not leave the writer waiting", async () => {
    const { writer } = open(() => from([]));
    await expect(writer.write(1)).rejects.toMatchObject({ code: "CLOSED" });
  });

  test("retry cannot read the chunks again, and ends with the first error", async () => {
    const { reader, writer } = open(map(raise), retry({ delay: 0 }));
    await expect(writer.write(1)).rejects.toBe(reason);
    await expect(reader.read()).rejects.toBe(reason);
  });
});
