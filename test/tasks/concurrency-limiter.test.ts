import { asyncMap, asyncStream, createConcurrencyLimiter, forEach, from } from "headgate";
import { onWarning, run, toArray } from "headgate";
import { asyncMap as rxAsyncMap } from "headgate/rxjs";
import { map, merge, of, timer } from "rxjs";
import { TestScheduler } from "rxjs/testing";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { count, never, range } from "../support/events.js";
import { sleep } from "../support/time.js";

const elapse = (ms) => vi.advanceTimersByTimeAsync(ms);
let leaving;

beforeEach(() => {
  vi.useFakeTimers({ now: 0 });
  leaving = new AbortController();
});
afterEach(() => leaving.abort());

/** An endless stream of tasks that take `duration`. */
function busy(concurrency, duration, onResult = () => {}) {
  const stats = { running: 0, started: 0, aborted: 0 };
  async function task(_, { signal }) {
    stats.started++;
    stats.running++;
    signal.onabort = () => stats.aborted++;
    await sleep(duration);
    stats.running--;
  }
  forEach(from(count()).pipe(asyncMap(task, { concurrency })), onResult, leaving).catch(() => {});
  return stats;
}

test("raising the limit starts tasks, lowering it aborts none, and 0 pauses", async () => {
  const limiter = createConcurrencyLimiter({ limit: 0 });
  const stats = busy(limiter, 100);
  const runningAfter = async (limit, ms) => {
    limiter.limit = limit;
    await elapse(ms);
    return stats.running;
  };
  expect(await runningAfter(0, 500)).toBe(0);
  expect(await runningAfter(50, 0)).toBe(50);
  expect(await runningAfter(2, 50)).toBe(50);
  expect(await runningAfter(2, 60)).toBe(2);
  expect(await runningAfter(0, 100_000)).toBe(0);
  expect(await runningAfter(3, 0)).toBe(3);
  expect(stats).toMatchObject({ started: 55, aborted: 0 });
});

test("busy streams get equal parts, however long their tasks take", async () => {
  const limiter = createConcurrencyLimiter({ limit: 6 });
  const streams = [busy(limiter, 100)];
  await elapse(1000);
  streams.push(busy(limiter, 1), busy(limiter, 7));
  await elapse(1000);
  expect(streams.map(({ running }) => running)).toEqual([2, 2, 2]);
});

test("more streams than slots take turns", async () => {
  const limiter = createConcurrencyLimiter({ limit: 2 });
  const streams = range(5).map(() => busy(limiter, 10));
  await elapse(1000);
  for (const { started } of streams) expect(Math.abs(started - 40)).toBeLessThan(3);
});

test("a stream of tasks that never wait lets another have its turn", async () => {
  const concurrency = createConcurrencyLimiter({ limit: 1 });
  const order = [];
  const stream = (name) =>
    run(from(range(200)).pipe(asyncMap(async () => order.push(name), { concurrency })));
  await Promise.all([stream("a"), stream("b")]);
  expect(order.indexOf("b")).toBeLessThan(5);
});

test("a stream with a stuck consumer holds no slot", async () => {
  const limiter = createConcurrencyLimiter({ limit: 4 });
  busy(limiter, 1, () => new Promise(() => {}));
  const other = busy(limiter, 10);
  await elapse(2000);
  expect(other.running).toBe(4);
});

test.each([
  ["a retry", { retry: { delay: 1000 } }],
  ["a rate limit", { rateLimit: { limit: 1, interval: 1000 } }],
])("a wait for %s holds no slot", async (_, options) => {
  const concurrency = createConcurrencyLimiter({ limit: 1 });
  const failing = asyncStream(() => Promise.reject("no"), { concurrency, ...options });
  run(from(range(2)).pipe(failing), leaving).catch(() => {});
  await elapse(10);
  const other = toArray(from([1]).pipe(asyncMap(() => Date.now(), { concurrency })));
  expect(await other).toEqual([10]);
});

test.each([
  ["is cancelled", {}, (stop) => stop.abort()],
  ["times out", { timeout: 5 }, () => {}],
])("a task that %s frees its slot", async (_, options, stopIt) => {
  const concurrency = createConcurrencyLimiter({ limit: 1 });
  const stop = new AbortController();
  run(from([1]).pipe(asyncMap(never, { concurrency, ...options })), stop).catch(() => {});
  const other = toArray(from([1]).pipe(asyncMap(() => Date.now(), { concurrency })));
  await elapse(5);
  stopIt(stop);
  expect(await other).toEqual([5]);
});

test("a task that waits for a stream on its own limiter is reported", async () => {
  const concurrency = createConcurrencyLimiter({ limit: 1 });
  const warnings = [];
  const remove = onWarning(({ code }) => warnings.push(code));
  const inner = () => run(from([1]).pipe(asyncMap(String, { concurrency })), leaving);
  run(from([1]).pipe(asyncMap(inner, { concurrency })), leaving).catch(() => {});
  await elapse(60_000);
  remove();
  expect(warnings).toEqual(["STALLED"]);
});

test("it runs on RxJS's virtual time", () => {
  new TestScheduler((actual, expected) => expect(actual).toEqual(expected)).run((marbles) => {
    const concurrency = createConcurrencyLimiter({ limit: 1 });
    const slow = rxAsyncMap((value) => timer(3).pipe(map(() => value)), { concurrency });
    marbles.expectObservable(merge(of("a").pipe(slow), of("b").pipe(slow))).toBe("---a--(b|)");
  });
});

test.each([-1, 1.5, NaN, "2", undefined])("a limit of %s is refused", (limit) => {
  expect(() => createConcurrencyLimiter({ limit })).toThrow(/limit must be an integer/);
  const limiter = createConcurrencyLimiter({ limit: 1 });
  expect(() => (limiter.limit = limit)).toThrow(/limit must be an integer/);
  expect(limiter.limit).toBe(1);
  expect(() => asyncMap(String, { concurrency: { limit } })).toThrow(/concurrency must be/);
});
