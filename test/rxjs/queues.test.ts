import * as rx from "headgate/rxjs";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { asyncSource, brisk, drain, HEAD_START, slow } from "../support/chains.js";
import { source, stuck, watch } from "../support/chains.js";
import { range } from "../support/events.js";
import { bytes, text } from "../support/large.js";
import { settle } from "../support/time.js";

beforeEach(() => void vi.useFakeTimers());

const later = (value, ms = 10) => rx.timer(ms).pipe(rx.map(() => value));
const toInners = rx.map((n) => later(n));

test.each([
  ["concatAll", rx.pipe(toInners, rx.concatAll()), 1, [0, 1]],
  ["mergeAll", rx.pipe(toInners, rx.mergeAll(2)), 2, [0, 1, 2, 3]],
  ["concatMapTo", rx.concatMapTo(later("x")), 1, ["x", "x"]],
  ["mergeMapTo", rx.mergeMapTo(later("x"), 2), 2, ["x", "x", "x", "x"]],
  ["mergeScan", rx.mergeScan((sum, n) => later(sum + n), 10, 1), 1, [10, 11]],
])("%s reads one event for each free slot", async (_, operator, slots, values) => {
  const probe = source();
  const seen = watch(probe.events.pipe(operator));
  expect(probe.read).toBe(slots);
  await vi.advanceTimersByTimeAsync(25);
  expect([seen.values, probe.read]).toEqual([values, 3 * slots]);
  seen.leave();
  expect([probe.isOpen, vi.getTimerCount()]).toEqual([false, 0]);
});

test.each([
  ["mergeAll", rx.pipe(rx.map(Array.of), rx.mergeAll())],
  ["mergeMapTo", rx.mergeMapTo([0])],
  ["mergeScan", rx.mergeScan((_, n) => [n], 0)],
  ["expand", rx.expand(() => [])],
])("%s without a limit passes on the demand of the next consumer", async (_, operator) => {
  const probe = asyncSource();
  watch(probe.events.pipe(operator, stuck()));
  await settle();
  expect(probe.read).toBe(1);
});

describe.each([
  ["Observables", (page) => later(page, 1)],
  ["promises", async (page) => page],
])("expand, paging with %s,", (_, respond) => {
  function pages(count, ...options) {
    const fetched = [];
    const next = (page) => (page + 1 < count ? (fetched.push(page + 1), respond(page + 1)) : []);
    return { fetched, all: rx.of(0).pipe(rx.expand(next, ...options)) };
  }

  test.each([
    ["", []],
    [" with a limit", [1]],
    [" with a scheduler", [Infinity, rx.asyncScheduler]],
  ])("fetches no page ahead of a slow consumer%s", async (_, options) => {
    const { fetched, all } = pages(100, ...options);
    const seen = watch(all.pipe(slow(100)));
    await vi.advanceTimersByTimeAsync(250);
    expect(seen.values).toEqual([0, 1]);
    expect(fetched).toEqual([1, 2]);
    seen.leave();
    await vi.runAllTimersAsync();
    expect(fetched).toEqual([1, 2]);
  });

  test("fetches a later page only when the rows of the last are done", async () => {
    const { fetched, all } = pages(3);
    const rows = rx.concatMap((page) => range(3, page * 3));
    const seen = watch(all.pipe(rows, slow(100)));
    await vi.advanceTimersByTimeAsync(250);
    // Only its first call shows that the function is asynchronous.
    expect(fetched).toEqual([1]);
    await vi.advanceTimersByTimeAsync(300);
    expect(fetched).toEqual([1]);
    await vi.runAllTimersAsync();
    expect(seen).toMatchObject({ values: range(9), status: "completed" });
  });
});

test("expand with a synchronous function has a head start, and no more", () => {
  const next = vi.fn((n) => (n < 5000 ? rx.of(n + 1) : []));
  const seen = watch(rx.of(0).pipe(rx.expand(next, 1, rx.queueScheduler), slow(100)));
  vi.advanceTimersByTime(250);
  expect([seen.values, next.mock.calls.length + 1]).toEqual([[0, 1], HEAD_START]);
  seen.leave();
  expect(vi.getTimerCount()).toBe(0);
});

describe.each([
  ["zip", (left, right) => rx.zip(left, right)],
  ["zipWith", (left, right) => left.pipe(rx.zipWith(right))],
  ["zipAll", (left, right) => rx.of(left, right).pipe(rx.zipAll())],
])("%s", (_, zip) => {
  test("keeps a fast input 1000 events ahead of a slow one", async () => {
    const probe = source();
    const seen = watch(zip(probe.events, rx.interval(10)));
    expect(probe.read).toBe(1001);
    await vi.advanceTimersByTimeAsync(25);
    expect([seen.values.flat(), probe.read]).toEqual([[0, 0, 1, 1], 1001]);
    await vi.advanceTimersByTimeAsync(4990);
    expect([seen.values.length, probe.read]).toEqual([501, 1502]);
    seen.leave();
    expect([probe.isOpen, vi.getTimerCount()]).toEqual([false, 0]);
  });

  test("pauses both inputs for a full consumer", () => {
    const [left, right] = [source(), source()];
    watch(zip(left.events, right.events).pipe(stuck()));
    // The pairs use up the consumer's head start, and each input has one in zip besides.
    expect(Math.min(left.read, right.read)).toBe(HEAD_START);
    expect(Math.max(left.read, right.read)).toBeLessThanOrEqual(2 * HEAD_START);
  });

  test("pairs long inputs, and closes the longer", async () => {
    const longer = source();
    const pairs = await drain(zip(longer.events, rx.range(2500)).pipe(brisk()));
    expect(pairs).toEqual(range(2500).map((n) => [n, n]));
    expect(longer.isOpen).toBe(false);
  });

  test("holds about 16 MiB of large events", () => {
    const probe = source(2000, () => bytes);
    watch(zip(probe.events, rx.NEVER));
    expect(probe.read).toBe(17);
  });
});

describe.each([
  ["delay", rx.delay(5)],
  ["delayWhen", rx.delayWhen(() => rx.timer(5))],
  ["observeOn", rx.observeOn(rx.asyncScheduler, 5)],
])("%s", (_, operator) => {
  test("keeps 1000 events on their way to a slow consumer", () => {
    const probe = source();
    const seen = watch(probe.events.pipe(operator, slow(100)));
    expect(probe.read).toBe(1001);
    vi.advanceTimersByTime(350);
    expect([seen.values, probe.read]).toEqual([[0, 1, 2], 1001]);
    seen.leave();
    expect([probe.isOpen, vi.getTimerCount()]).toEqual([false, 0]);
  });

  test.each([
    ["bytes", bytes],
    ["text", text],
  ])("holds about 16 MiB of %s", (_, event) => {
    const probe = source(2000, () => event);
    watch(probe.events.pipe(operator, stuck()));
    vi.advanceTimersByTime(100);
    expect(probe.read).toBeOneOf([16, 17]);
  });

  test("holds nothing back when no consumer can be full", () => {
    const probe = source(1100);
    const seen = watch(probe.events.pipe(operator, rx.mergeMap(rx.of)));
    expect(probe.read).toBe(1100);
    seen.leave();
  });
});

test.each([
  ["bufferTime", rx.bufferTime(10, null, 100)],
  ["windowTime", rx.pipe(rx.windowTime(10, null, 100), rx.mergeMap(rx.toArray()))],
])("%s ends before a consumer that is slower than its period", (_, gather) => {
  const seen = watch(rx.range(3000).pipe(gather, slow(50)));
  vi.advanceTimersByTime(5000);
  expect([seen.status, seen.values.flat()]).toEqual(["completed", range(3000)]);
});

test("a short array does not overtake a long one that is paused", () => {
  const arrays = rx.of(range(1500), ["last"]);
  const seen = watch(arrays.pipe(rx.mergeAll(), slow(1)));
  vi.runAllTimers();
  expect(seen.values).toEqual([...range(1500), "last"]);
});
