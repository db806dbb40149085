import { batch, from, take, toArray } from "headgate";
import { probeSource } from "headgate/testing";
import { beforeEach, expect, test, vi } from "vitest";
import { boom, count, MIB, range, read, thenFail } from "./support.js";

beforeEach(() => void vi.useFakeTimers());
const byWeight = batch({ weight: (kg) => kg, maxWeight: 10 });

test("closes a batch before it would be too heavy", async () => {
  expect(await toArray(from([6, 6, 3, 20]).pipe(byWeight))).toEqual([[6], [6, 3], [20]]);
});

test("emits a batch that is exactly full without waiting", () => {
  const probe = probeSource();
  const subscriber = read(probe.pipe(byWeight));
  probe.emit(4, 0, 6);
  expect(subscriber.events).toEqual([[4, 0, 6]]);
});

test.each([-1, NaN, "3"])("fails on a weight of %j, after the batch so far", (weight) => {
  const probe = probeSource();
  const subscriber = read(probe.pipe(byWeight));
  probe.emit(1, weight);
  expect(subscriber).toMatchObject({ events: [[1]], reason: { code: "INVALID_RESULT" } });
  expect(probe.cancellations).toEqual([subscriber.reason]);
});

test("has no empty batch and no timer while the source is idle", () => {
  const probe = probeSource();
  const subscriber = read(probe.pipe(batch({ size: 2, timeout: 100 })));
  expect(vi.getTimerCount()).toBe(0);
  probe.emit(1, 2);
  expect(vi.getTimerCount()).toBe(0);
  vi.advanceTimersByTime(1000);
  probe.complete();
  expect(subscriber.events).toEqual([[1, 2]]);
});

test("times each batch from its first event", () => {
  const probe = probeSource();
  const subscriber = read(probe.pipe(batch({ size: 9, timeout: 100 })));
  for (const event of "abcd") {
    vi.advanceTimersByTime(60);
    probe.emit(event);
  }
  vi.advanceTimersByTime(39);
  expect(subscriber.events).toEqual([["a", "b"]]);
  vi.advanceTimersByTime(1);
  expect(subscriber.events).toEqual([
    ["a", "b"],
    ["c", "d"],
  ]);
});

test("delivers a part-filled batch before an error", () => {
  const subscriber = read(from(thenFail(1, 2, 3)).pipe(batch({ size: 2 })));
  expect(subscriber).toMatchObject({ events: [[1, 2], [3]], reason: boom });
});

test("reads only the events of the batches asked for", () => {
  const probe = probeSource(count());
  read(probe.pipe(batch({ size: 5 })), 2);
  expect(probe.delivered).toBe(10);
});

test("clears its timer when the consumer leaves", async () => {
  const probe = probeSource();
  const subscriber = read(probe.pipe(batch({ timeout: 100 })));
  probe.emit(1);
  await subscriber.cancel();
  read(from([6, 6, 3]).pipe(batch({ weight: (kg) => kg, maxWeight: 10, timeout: 9 }), take(1)));
  expect(vi.getTimerCount()).toBe(0);
});

test("holds 1000 events or 1 MiB by default", () => {
  const sizes = (events) => read(from(events).pipe(batch({}))).events.map(({ length }) => length);
  expect(sizes(range(2500))).toEqual([1000, 1000, 500]);
  expect(sizes(Array(9).fill(new Uint8Array(MIB / 4)))).toEqual([4, 4, 1]);
});
