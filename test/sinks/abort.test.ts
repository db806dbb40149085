import { getEventListeners } from "node:events";
import { channel, consume, forEach, from, reduce, resource, run, take } from "headgate";
import { toArray, writeTo } from "headgate";
import { toIx } from "headgate/ix";
import { startPipeline } from "headgate/pipeline";
import { toArray as ixToArray } from "ix/asynciterable";
import { describe, expect, test, vi } from "vitest";
import { never, range } from "../support/events.js";
import { onFakeTime, sleep } from "../support/time.js";

const sinks = {
  run,
  toArray,
  reduce: (input, options) => reduce(input, () => 0, 0, options),
  forEach: (input, options) => forEach(input, () => {}, options),
  consume: (input, options) => consume(input, () => {}, options),
  writeTo: (input, options) => writeTo(input, new WritableStream(), options),
  "Ix's toArray": (input, { signal }) => ixToArray(toIx(input), signal),
};

function abortAfter(ms) {
  const controller = new AbortController();
  setTimeout(() => controller.abort("stop"), ms);
  return controller;
}

const outcome = (promise) =>
  promise.then(
    () => "resolved",
    () => "rejected",
  );

describe.each(Object.entries(sinks))("an abort settles %s", (_, sink) => {
  test.each([
    ["it has started", () => new ReadableStream({ cancel: never })],
    [
      "was under way",
      () => from(new ReadableStream({ pull: (c) => c.enqueue(1), cancel: never })).pipe(take(1)),
    ],
  ])("though a clean-up that %s never answers", async (_, input) => {
    const { elapsed } = await onFakeTime(() => outcome(sink(input(), abortAfter(100))));
    expect(elapsed).toBe(850);
  });

  test("after a clean-up that answers, and leaves no timer", async () => {
    vi.useFakeTimers();
    const settled = outcome(
      sink(resource({ open() {}, next: never, close: () => sleep(50) }), abortAfter(100)),
    );
    await vi.advanceTimersByTimeAsync(150);
    expect([await settled, vi.getTimerCount()]).toEqual(["rejected", 0]);
  });
});

test("an abort settles writeTo though the stream's own abort never answers", async () => {
  const writable = new WritableStream({ abort: never });
  const { value } = await onFakeTime(() => outcome(writeTo(channel(), writable, abortAfter(1))));
  expect(value).toBe("rejected");
});

test("without an abort, a sink waits for a slow clean-up, also through Ix", async () => {
  const slow = resource({ open() {}, next: () => [1], close: () => sleep(5000) });
  const { elapsed } = await onFakeTime(() =>
    run(from(toIx(slow)).pipe(take(1)), new AbortController()),
  );
  expect(elapsed).toBe(5000);
});

test("any number of sinks and pipelines put one listener on a signal", async () => {
  const controller = new AbortController();
  const { signal } = controller;
  const all = range(20).flatMap(() => [
    ...Object.values(sinks).map((sink) => sink(channel(), { signal })),
    startPipeline({ signal }).done,
  ]);
  expect(getEventListeners(signal, "abort")).toHaveLength(1);
  controller.abort();
  await Promise.allSettled(all);
  expect(getEventListeners(signal, "abort")).toEqual([]);
});

test("writeTo fails with the source's reason when the destination's abort fails too", async () => {
  const abort = vi.fn(() => Promise.reject("abort failed"));
  await expect(writeTo(Promise.reject("boom"), new WritableStream({ abort }))).rejects.toBe("boom");
  expect(abort).toHaveBeenCalledOnce();
});
