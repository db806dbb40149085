import fc from "fast-check";
import { asyncMap, asyncStream, channel, createRateLimiter, distribute, from } from "headgate";
import { run, toArray } from "headgate";
import { asyncMap as rxAsyncMap } from "headgate/rxjs";
import { map, timer } from "rxjs";
import { TestScheduler } from "rxjs/testing";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { cases } from "../support/effort.js";
import { count, never, range } from "../support/events.js";
import { expectCollected } from "../support/garbage.js";
import { sleep } from "../support/time.js";

const elapse = (ms) => vi.advanceTimersByTimeAsync(ms);
const mapped = (input, task, options, sink?) =>
  toArray(from(input).pipe(asyncMap(task, options)), sink);
const outcomes = (input, task, options) => toArray(from(input).pipe(asyncStream(task, options)));
const tooMany = (seconds) => ({ headers: { "retry-after": String(seconds) } });

beforeEach(() => void vi.useFakeTimers({ now: 0 }));

describe("key", () => {
  test("any mix of options keeps each key's order and every limit, and ends", () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.record({ key: fc.nat(3), delay: fc.nat(9), failures: fc.nat(3) }), {
          maxLength: 30,
          size: "max",
        }),
        fc.record({
          concurrency: fc.integer({ min: 1, max: 4 }),
          perKey: fc.integer({ min: 1, max: 2 }),
          window: fc.nat(3),
          maxBytes: fc.constantFrom(1, 1000),
          ordered: fc.boolean(),
          backlog: fc.record({ size: fc.integer({ min: 1, max: 9 }) }),
          retry: fc.record({ count: fc.constantFrom(2, 3), delay: fc.nat(3) }),
          rateLimit: fc.option(fc.constant({ limit: 3, interval: 7 }), { nil: undefined }),
        }),
        async (jobs, options) => {
          const starts = [];
          const running = new Set<number>();
          const emitted = [];
          const crowding = { all: 0, key: 0 };
          async function task({ key, delay, failures }, { index, signal }) {
            const attempt = starts.filter((start) => start.index === index).length;
            starts.push({ index, key, attempt, time: Date.now() });
            running.add(index);
            signal.onabort = () => running.delete(index);
            const sameKey = [...running].filter((other) => jobs[other].key === key);
            crowding.all = Math.max(crowding.all, running.size);
            crowding.key = Math.max(crowding.key, sameKey.length);
            await sleep(delay);
            running.delete(index);
            if (attempt < failures) throw "failed";
            return index;
          }
          const operator = asyncMap(task, { ...options, key: ({ key }) => [key], sizeOf: () => 1 });
          let ending;
          void (async () => {
            for await (const index of from(jobs).pipe(operator))
              await sleep(emitted.push(index) % 3);
          })().then(
            () => (ending = "completed"),
            (reason) => (ending = reason),
          );
          await vi.runAllTimersAsync();

          const fatal = jobs.findIndex(({ failures }) => failures > options.retry.count);
          expect(ending).toBe(fatal < 0 ? "completed" : "failed");
          if (options.ordered) expect(emitted).toEqual(range(fatal < 0 ? jobs.length : fatal));
          else if (fatal < 0) expect(emitted.toSorted((a, b) => a - b)).toEqual(range(jobs.length));
          expect(crowding.all).toBeLessThanOrEqual(options.concurrency);
          expect(crowding.key).toBeLessThanOrEqual(options.perKey);
          for (const key of options.perKey === 1 ? range(4) : []) {
            const order = starts.filter((start) => start.key === key).map(({ index }) => index);
            expect(order).toEqual(order.toSorted((a, b) => a - b));
          }
          for (let i = 3; options.rateLimit && i < starts.length; i++)
            expect(starts[i].time - starts[i - 3].time).toBeGreaterThanOrEqual(7);
        },
      ),
      { numRuns: cases(100) },
    ));

  test("an idle key is let go of", async () => {
    vi.useRealTimers();
    const jobs = channel();
    const done = run(jobs.pipe(asyncMap(async () => 0, { key: (event) => event })));
    const refs = range(20).map(() => new WeakRef({}));
    await Promise.all(refs.map((ref) => jobs.send(ref.deref())));
    await expectCollected(refs);
    jobs.close();
    await done;
  });

  test.each([true, false])("a slow key lets the others run (ordered: %s)", async (ordered) => {
    const keys = [...Array(40).fill("slow"), ...range(200)];
    const done = [];
    const task = async (key) => done.push(await sleep(key === "slow" ? 500 : 1, key));
    void mapped(keys, task, { key: (key) => key, ordered });
    await elapse(100);
    expect(done).toEqual(range(200));
  });

  test.each([
    [undefined, 1001],
    [{ size: 5 }, 6],
    [{ maxBytes: 30, sizeOf: () => 10 }, 4],
  ])("a stuck key pauses the source at the backlog %o", async (backlog, expected) => {
    const key = vi.fn(() => "one");
    void mapped(count(), never, { key, backlog });
    await elapse(10);
    expect(key).toHaveBeenCalledTimes(expected);
  });

  test("a key that throws, or contains itself, fails only its task", async () => {
    const cyclic = [];
    cyclic.push(cyclic);
    const key = (n) => (n === 1 ? cyclic : BigInt(n));
    const results = await outcomes([0, 1, 0.5, 3], (n) => n, { key });
    expect(results.map((result) => result.value ?? result.reason.code ?? "threw")).toEqual([
      0,
      "INVALID_KEY",
      "threw",
      3,
    ]);
  });

  test("a worker that leaves gives back the events that wait for a key", async () => {
    const hub = distribute(range(10));
    const leaving = new AbortController();
    const [first, second] = [hub.branch(), hub.branch()];
    mapped(first, never, { key: () => 0 }, { signal: leaving.signal }).catch(() => {});
    const rest = mapped(second, (n) => sleep(5, n), { concurrency: 1 });
    await elapse(1);
    leaving.abort();
    await elapse(100);
    expect(await rest).toHaveLength(9);
  });
});

describe("retry", () => {
  test("each attempt has its own timeout, and is aborted before the next", async () => {
    const log = [];
    const task = (n, { signal, index }) => {
      log.push(`start ${index} at ${Date.now()}`);
      signal.onabort = () => log.push(signal.reason.code);
      return log.length === 1 ? sleep(17, "stale") : sleep(8, n);
    };
    const results = mapped("ab", task, { key: () => 0, timeout: 10, retry: { delay: 5 } });
    await elapse(100);
    expect(await results).toEqual(["a", "b"]);
    expect(log).toEqual(["start 0 at 0", "TIMEOUT", "start 0 at 15", "start 1 at 23"]);
  });

  test("`when` may be async, or throw", async () => {
    const when = async (reason, failures) => (reason === 2 ? Promise.reject("bad") : failures < 2);
    const task = vi.fn((n) => Promise.reject(n));
    const results = outcomes([1, 2], task, { retry: { when } });
    await elapse(1000);
    expect((await results).map(({ reason }) => reason)).toEqual([1, "bad"]);
    expect(task).toHaveBeenCalledTimes(3);
  });

  test("cancelling leaves no timer, and starts nothing more", async () => {
    const stop = new AbortController();
    const task = vi.fn(() => Promise.reject(tooMany(5)));
    const options = { retry: {}, rateLimit: { limit: 1, interval: 50 } };
    mapped(count(), task, options, { signal: stop.signal }).catch(() => {});
    await elapse(10);
    stop.abort();
    await elapse(0);
    expect([task.mock.calls.length, vi.getTimerCount()]).toEqual([1, 0]);
  });
});

describe("rateLimit", () => {
  test("a Retry-After pauses every stream that shares the limiter", async () => {
    const rateLimit = createRateLimiter({ limit: 100, interval: 10 });
    await outcomes([1], () => Promise.reject(tooMany(2)), { rateLimit });
    const times = mapped([1, 2], Date.now, { rateLimit });
    await elapse(3000);
    expect(await times).toEqual([2000, 2000]);
  });

  test("a heavy waiter is not overtaken, and frees its place when cancelled", async () => {
    const limiter = createRateLimiter({ limit: 10, interval: 100 });
    const options = { rateLimit: { limiter, weight: (n) => n } };
    const stop = new AbortController();
    const heavy = vi.fn();
    await mapped([6], Date.now, options);
    mapped([9, 1], heavy, options, { signal: stop.signal }).catch(() => {});
    const light = mapped([4, 1], Date.now, options);
    await elapse(30);
    stop.abort();
    await elapse(200);
    expect([await light, heavy.mock.calls, vi.getTimerCount()]).toEqual([[30, 100], [], 0]);
  });

  test("a weight that can never pass fails its task at once, with no retry", async () => {
    const rateLimit = { limit: 10, interval: 100, weight: (n) => n };
    const results = await outcomes([11, NaN, 10], () => "ran", { rateLimit, retry: {} });
    expect(results.map((result) => result.value ?? result.reason.code)).toEqual([
      "LIMIT_EXCEEDED",
      "INVALID_RESULT",
      "ran",
    ]);
  });

  test("a shared limiter keeps the process alive only while a task waits", async () => {
    vi.useRealTimers();
    const timers = () =>
      process.getActiveResourcesInfo().filter((kind) => kind === "Timeout").length;
    const rateLimit = createRateLimiter({ limit: 1, interval: 60_000 });
    const stop = new AbortController();
    const before = timers();
    const done = run(from([1, 2]).pipe(asyncMap((n) => n, { rateLimit })), { signal: stop.signal });
    const waiting = timers();
    stop.abort();
    await done.catch(() => {});
    expect([waiting - before, timers() - before]).toEqual([1, 0]);
  });

  test("keys and a limit run on RxJS's virtual time", () => {
    new TestScheduler((actual, expected) => expect(actual).toEqual(expected)).run(
      ({ cold, expectObservable }) => {
        const task = (letter) => timer(2).pipe(map(() => letter));
        const options = {
          key: (letter) => letter,
          rateLimit: { limit: 2, interval: 10 },
          ordered: false,
        };
        expectObservable(cold("aab|").pipe(rxAsyncMap(task, options))).toBe("--a-b-------(a|)");
      },
    );
  });
});

test.each([
  [{ key: "id" }, "key must be a function"],
  [{ perKey: 0 }, "perKey must be an integer of at least 1"],
  [{ backlog: { size: 0 } }, "backlog.size must be"],
  [{ retry: 3 }, "retry must be an object"],
  [{ rateLimit: 5 }, "rateLimit must be an object"],
  [{ rateLimit: { limiter: {} } }, "rateLimit.limiter must be made by createRateLimiter"],
])("the bad option %o throws at the call", (options, message) => {
  expect(() => asyncMap((n) => n, options)).toThrow(message);
});
