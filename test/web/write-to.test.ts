import { writeTo } from "headgate";
import { probeSource } from "headgate/testing";
import { getEventListeners } from "node:events";
import { expect, test, vi } from "vitest";
import { describeRuntimes, endless, failingAfter, never, reason, settle } from "./support.js";

describeRuntimes(({ WritableStream, ByteLengthQueuingStrategy }) => {
  function recorder(highWaterMark = 1, overrides = {}) {
    const log = [];
    const sink = {
      write: (chunk) => settle().then(() => void log.push(chunk)),
      close: () => void log.push("close"),
      abort: (cause) => void log.push(cause),
    };
    return { log, writable: new WritableStream({ ...sink, ...overrides }, { highWaterMark }) };
  }

  test.each([0, 1, 2, 100])("writes and closes at a high-water mark of %d", async (mark) => {
    const { log, writable } = recorder(mark);
    const { signal } = new AbortController();
    await writeTo([1, undefined, 3, 4], writable, { signal });
    expect(log).toEqual([1, undefined, 3, 4, "close"]);
    expect(writable.locked).toBe(false);
    expect(getEventListeners(signal, "abort")).toEqual([]);
  });

  test.each([0, 1, 2, 100])("writes before aborting at a high-water mark of %d", async (mark) => {
    const { log, writable } = recorder(mark);
    await expect(writeTo(failingAfter([1, 2, 3]), writable)).rejects.toBe(reason);
    expect(log).toEqual([1, 2, 3, reason]);
    expect(writable.locked).toBe(false);
  });

  test("preventClose and preventAbort leave the stream open", async () => {
    const { log, writable } = recorder(9);
    await writeTo([1], writable, { preventClose: true });
    expect(log).toEqual([1]);
    await expect(writeTo(failingAfter([2]), writable, { preventAbort: true })).rejects.toBe(reason);
    await writeTo([3], writable);
    expect(log).toEqual([1, 2, 3, "close"]);
  });

  test("a stalled stream pauses the input, and the signal does not wait for it", async () => {
    const probe = probeSource(endless(() => new Uint8Array(1024)));
    const strategy = new ByteLengthQueuingStrategy({ highWaterMark: 16384 });
    const writable = new WritableStream({ write: never }, strategy);
    const controller = new AbortController();
    const done = writeTo(probe, writable, controller);
    await settle();
    expect(probe.delivered).toBeGreaterThanOrEqual(16);
    expect(probe.delivered).toBeLessThanOrEqual(32);
    controller.abort(reason);
    await expect(done).rejects.toBe(reason);
    expect(probe.cancellations).toEqual([reason]);
    expect(writable.locked).toBe(false);
  });

  test.each(["write", "close"])("the signal ends the wait for the last %s", async (method) => {
    const controller = new AbortController();
    const { writable } = recorder(9, { write() {}, [method]: never });
    const done = writeTo([1], writable, controller);
    await settle();
    controller.abort(reason);
    await expect(done).rejects.toBe(reason);
  });

  test("a signal that has aborted cancels the input and aborts the stream", async () => {
    const probe = probeSource([1]);
    const { log, writable } = recorder();
    await expect(writeTo(probe, writable, { signal: AbortSignal.abort(reason) })).rejects.toBe(
      reason,
    );
    expect([log, probe.cancellations]).toEqual([[reason], [reason]]);
  });

  test.each([
    ["write", false],
    ["write", true],
    ["close", false],
  ])("a failing %s rejects, with preventClose %s", async (method, preventClose) => {
    const { writable } = recorder(9, {
      [method]: () => settle().then(() => Promise.reject(reason)),
    });
    await expect(writeTo([1], writable, { preventClose })).rejects.toBe(reason);
    expect(writable.locked).toBe(false);
  });

  test("the stream's error cancels an idle input", async () => {
    const [probe, start] = [probeSource(), vi.fn()];
    const done = writeTo(probe, new WritableStream({ start }));
    await settle();
    start.mock.calls[0][0].error(reason);
    await expect(done).rejects.toBe(reason);
    expect(probe.cancellations).toEqual([reason]);
  });

  test("a closed or locked stream is refused", async () => {
    const writable = new WritableStream();
    await writable.close();
    for (const input of [probeSource(), [1]]) {
      await expect(writeTo(input, writable)).rejects.toMatchObject({ code: "CLOSED" });
    }
    writable.getWriter();
    await expect(writeTo([1], writable)).rejects.toMatchObject({ code: "STREAM_LOCKED" });
  });

  test("bad arguments throw at the call, and leave the stream unlocked", () => {
    const writable = new WritableStream();
    expect(() => writeTo([], {})).toThrow(
      "writable must be a WritableStream or a Node Writable, got an object",
    );
    expect(() => writeTo(1, writable)).toThrow(/^An input must be/);
    for (const name of ["signal", "preventClose", "preventAbort"]) {
      expect(() => writeTo([], writable, { [name]: 1 })).toThrow(`${name} must be`);
    }
    expect(writable.locked).toBe(false);
  });
});
