import { from, map, resource, toArray, toReadableStream, toTransformStream } from "headgate";
import { toWritableStream } from "headgate";
import { probeSource } from "headgate/testing";
import { Subject } from "rxjs";
import { expect, test, vi } from "vitest";
import { describeGlobals, endless, failingAfter, never } from "./support.js";
import { readSlowly, reason, settle } from "./support.js";

const kibibytes = () => probeSource(endless(() => new Uint8Array(1024)));

describeGlobals(() => {
  test("asks for one event per read", async () => {
    const probe = probeSource(endless());
    const stream = toReadableStream(probe);
    expect(stream).toBeInstanceOf(ReadableStream);
    await settle();
    expect(probe.requests).toEqual([]);
    expect(await stream.getReader().read()).toEqual({ done: false, value: 0 });
    await settle();
    expect(probe.requests).toEqual([1]);
  });

  test("reads ahead to fill its strategy", async () => {
    const probe = kibibytes();
    toReadableStream(probe, new ByteLengthQueuingStrategy({ highWaterMark: 16384 }));
    await settle();
    expect(probe.delivered).toBe(16);
  });

  test("a stalled pipeTo pauses the input", async () => {
    const probe = kibibytes();
    const strategy = new ByteLengthQueuingStrategy({ highWaterMark: 16384 });
    void toReadableStream(probe).pipeTo(new WritableStream({ write: never }, strategy));
    await settle();
    expect(probe.delivered).toBeGreaterThanOrEqual(16);
    expect(probe.delivered).toBeLessThan(20);
  });

  test.each([0, 0.1, 1, 7])("queued chunks of size %d come before the error", async (size) => {
    const stream = toReadableStream(failingAfter([1, 2, 3]), {
      highWaterMark: 8,
      size: () => size,
    });
    expect(await readSlowly(stream)).toEqual([1, 2, 3, reason]);
  });

  test("a chunk without a size fails the stream after the queue, and cancels the input", async () => {
    const probe = probeSource([Uint8Array.of(1), "text", Uint8Array.of(2)]);
    const stream = toReadableStream(
      probe.pipe(map((chunk) => chunk)),
      new ByteLengthQueuingStrategy({ highWaterMark: 9 }),
    );
    const [chunk, error] = await readSlowly(stream);
    expect(chunk).toEqual(Uint8Array.of(1));
    expect(error.message).toMatch(/^The size of a chunk must be/);
    expect(probe.cancellations).toEqual([error]);
  });

  test("a chunk for a reader that has left still comes before the error", async () => {
    const probe = probeSource();
    const stream = toReadableStream(probe);
    const reader = stream.getReader();
    reader.read().catch(() => {});
    await settle();
    reader.releaseLock();
    probe.emit(1);
    probe.fail(reason);
    expect(await readSlowly(stream)).toEqual([1, reason]);
  });

  test("hears a hot Observable before the first read", async () => {
    const subject = new Subject();
    const stream = toReadableStream(subject);
    subject.next(1);
    subject.complete();
    expect(await toArray(stream)).toEqual([1]);
    expect(stream.locked).toBe(false);
  });

  test("cancelling before the first read reaches the input", async () => {
    const cancel = vi.fn();
    await toReadableStream(new ReadableStream({ cancel })).cancel(reason);
    expect(cancel.mock.calls).toEqual([[reason]]);
  });

  test("cancelling resolves after clean-up", async () => {
    const closed = vi.fn();
    const source = resource({ open: () => 1, next: () => [1], close: () => settle().then(closed) });
    const reader = toReadableStream(source).getReader();
    await reader.read();
    await reader.cancel(reason);
    expect(closed).toHaveBeenCalledOnce();
  });
});

test("bad arguments throw at the call", () => {
  expect(() => toReadableStream(7)).toThrow(/^An input must be/);
  expect(() => toReadableStream([], 4)).toThrow("strategy must be an object, got 4");
  expect(() => toReadableStream([], { highWaterMark: -1 })).toThrow(/^highWaterMark must be/);
  expect(() => toReadableStream([], { size: 1 })).toThrow(/^size must be/);
  expect(() => toTransformStream({})).toThrow(/^An operator must be/);
  expect(() => toWritableStream({})).toThrow(/^sink must be/);
});

test("a runtime without Web Streams is pointed to the polyfill", ({ onTestFinished }) => {
  onTestFinished(() => void vi.unstubAllGlobals());
  vi.stubGlobal("ReadableStream", undefined);
  vi.stubGlobal("WritableStream", undefined);
  expect(() => toReadableStream(from([]))).toThrow(/no ReadableStream.*headgate\/polyfill/);
  expect(() => toWritableStream(toArray)).toThrow(/no WritableStream.*headgate\/polyfill/);
});
