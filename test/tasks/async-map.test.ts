import { asyncMap, asyncStream, from, run, TimeoutError, toArray } from "headgate";
import { probeSource } from "headgate/testing";
import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import {
  boom,
  count,
  MIB,
  never,
  raise,
  range,
  read,
  sleep,
  thenFail,
} from "../operators/support.js";

beforeEach(() => void vi.useFakeTimers());
const advance = (ms) => vi.advanceTimersByTimeAsync(ms);
const wait = (ms) => sleep(ms, ms);

describe("asyncMap", () => {
  test.each([
    [true, [30, 10, 20]],
    [false, [10, 20, 30]],
  ])("overlaps its tasks, ordered: %s", async (ordered, events) => {
    const subscriber = read(from([30, 10, 20]).pipe(asyncMap(wait, { concurrency: 3, ordered })));
    await advance(30);
    expect(subscriber).toMatchObject({ events, status: "completed" });
  });

  test("runs eight tasks at once by default", async () => {
    const subscriber = read(from(Array(9).fill(1000)).pipe(asyncMap(wait)));
    await advance(1000);
    expect(subscriber.events).toHaveLength(8);
  });

  test("reads two events for two blocked workers", async () => {
    const probe = probeSource(count());
    read(probe.pipe(asyncMap(never, { concurrency: 2 })));
    await advance(1000);
    expect(probe.delivered).toBe(2);
  });

  test("unordered, emits the other 49 when the first never ends", async () => {
    const task = async (n) => n || never();
    const subscriber = read(
      from(range(50)).pipe(asyncMap(task, { concurrency: 4, ordered: false })),
    );
    await advance(0);
    expect(subscriber.events).toEqual(range(50).slice(1));
  });

  test.each([
    [undefined, 10],
    [0, 2],
    [3, 5],
  ])("with a window of %s, starts %i tasks around a stuck one", async (window, started) => {
    const probe = probeSource(count());
    read(probe.pipe(asyncMap(async (n) => n || never(), { concurrency: 2, window })));
    await advance(0);
    expect(probe.delivered).toBe(started);
  });

  test("gets only `concurrency` results ahead of a slow consumer", async () => {
    const probe = probeSource(count());
    read(probe.pipe(asyncMap(async (n) => n, { concurrency: 3 })), 1);
    await advance(0);
    expect(probe.delivered).toBe(4);
  });

  test.each([asyncMap, asyncStream])("%o stops at 1 MiB of waiting results", async (operator) => {
    const probe = probeSource(count());
    const task = async (n) => (n ? new Uint8Array(MIB / 2) : never());
    read(probe.pipe(operator(task, { concurrency: 2, window: 100 })));
    await advance(0);
    expect(probe.delivered).toBe(3);
  });

  test.each([
    [true, [20], [undefined, undefined, boom]],
    [false, [], [boom, undefined, boom]],
  ])("a failure aborts what would follow it, ordered: %s", async (ordered, events, reasons) => {
    const signals = [];
    const task = async (ms, { signal }) => {
      signals.push(signal);
      return (await wait(ms)) === 10 ? raise() : ms;
    };
    const probe = probeSource([20, 10, 30, 40]);
    const subscriber = read(probe.pipe(asyncMap(task, { concurrency: 3, ordered })));
    await advance(10);
    expect(probe.cancellations).toEqual([boom]);
    await advance(10);
    expect(subscriber).toMatchObject({ events, reason: boom });
    expect(signals.map(({ reason }) => reason)).toEqual(reasons);
  });

  test("starts no task after one has thrown", () => {
    const task = vi.fn((n) => (n === 1 ? raise() : n));
    expect(read(from(count()).pipe(asyncMap(task)))).toMatchObject({ events: [0], reason: boom });
    expect(task).toHaveBeenCalledTimes(2);
  });

  test("reports the earliest of several failures, and leaves none unhandled", async () => {
    const subscriber = read(from([20, 10, 30]).pipe(asyncMap(async (ms) => raise(await wait(ms)))));
    await advance(30);
    expect(subscriber.reason).toBe(20);
  });

  test("a failure of the source waits for running tasks", async () => {
    const subscriber = read(from(thenFail(10, 20)).pipe(asyncMap(wait)));
    await advance(20);
    expect(subscriber).toMatchObject({ events: [10, 20], reason: boom });
  });

  test("a timeout counts from the task's start, and aborts it", async () => {
    const signals = [];
    const task = (ms, { signal }) => (signals.push(signal), wait(ms));
    const subscriber = read(
      from([40, 40, 99]).pipe(asyncMap(task, { concurrency: 1, timeout: 50 })),
    );
    await advance(129);
    expect(subscriber).toMatchObject({ events: [40, 40], status: "open" });
    await advance(1);
    expect(subscriber.reason).toBeInstanceOf(TimeoutError);
    expect(signals.map(({ reason }) => reason)).toEqual([undefined, undefined, subscriber.reason]);
  });

  test("cancelling aborts tasks and clears timers, without waiting", async () => {
    const contexts = [];
    const task = (_, context) => (contexts.push(context), never());
    await read(from("ab").pipe(asyncMap(task, { timeout: 50 }))).cancel("stop");
    const seen = contexts.map(({ index, signal }) => [index, signal.reason]);
    expect(seen).toEqual([
      [0, "stop"],
      [1, "stop"],
    ]);
    expect(vi.getTimerCount()).toBe(0);
  });

  test("creates a signal only when it is read", async () => {
    let created = 0;
    vi.stubGlobal(
      "AbortController",
      class extends AbortController {
        id = created++;
      },
    );
    onTestFinished(() => void vi.unstubAllGlobals());
    const task = async (n, context) => n === 7 && [context.signal, context.signal];
    await run(from(range(100)).pipe(asyncMap(task, { timeout: 50 })));
    expect(created).toBe(1);
  });
});

describe("asyncStream", () => {
  test("pairs each outcome with its input, and carries on", async () => {
    const task = (n) => [() => "ok", () => raise(), () => Promise.reject(undefined)][n]();
    expect(await toArray(from([1, 2, 0]).pipe(asyncStream(task)))).toStrictEqual([
      { status: "rejected", reason: boom, input: 1 },
      { status: "rejected", reason: undefined, input: 2 },
      { status: "fulfilled", value: "ok", input: 0 },
    ]);
  });

  test("reports a timeout once, and frees the slot", async () => {
    const subscriber = read(
      from([55, 10]).pipe(asyncStream(wait, { concurrency: 1, timeout: 50 })),
    );
    await advance(60);
    expect(subscriber.events).toMatchObject([
      { status: "rejected", reason: { code: "TIMEOUT", timeout: 50 }, input: 55 },
      { status: "fulfilled", value: 10 },
    ]);
  });
});

test.each([
  ["retry.when", { retry: { count: 1, when: () => raise() } }, () => raise("refused")],
  ["retry.delay", { retry: { count: 1, delay: () => raise() } }, () => raise("refused")],
  ["sizeOf", { sizeOf: () => raise() }, () => "result"],
])("a %s that throws fails the stream and cancels the source", async (_, options, work) => {
  const probe = probeSource(count());
  const task = vi.fn(async () => work());
  const reader = read(from(probe).pipe(asyncMap(task, { concurrency: 1, ...options })));
  await advance(60_000);
  expect([reader.events, reader.reason, probe.cancellations]).toEqual([[], boom, [boom]]);
  expect(task).toHaveBeenCalledOnce();
});
