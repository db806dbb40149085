import { asyncMap, asyncStream, channel, createRateLimiter, from, run, toArray } from "headgate";
import { onWarning } from "headgate";
import { asyncMap as rxAsyncMap } from "headgate/rxjs";
import { of } from "rxjs";
import { TestScheduler } from "rxjs/testing";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { count, range } from "../support/events.js";
import { expectCollected } from "../support/garbage.js";
import { settle, sleep } from "../support/time.js";

const elapse = (ms) => vi.advanceTimersByTimeAsync(ms);
const tooMany = (seconds) => ({ headers: { "retry-after": String(seconds) } });
const first = (text) => text[0];
const startsOf = (input, options, sink?) =>
  toArray(from(input).pipe(asyncMap(() => Date.now(), options)), sink);

async function finished(result) {
  await vi.runAllTimersAsync();
  return result;
}

beforeEach(() => void vi.useFakeTimers({ now: 0 }));

describe("several limits", () => {
  test("an attempt starts when all allow it", async () => {
    const rateLimit = [
      { limit: 2, interval: 100 },
      { limit: 5, interval: 1000 },
    ];
    const starts = await finished(startsOf(range(8), { rateLimit }));
    expect(starts).toEqual([0, 0, 100, 100, 200, 1000, 1000, 1100]);
  });

  test("each has its own weight, and counts retries", async () => {
    const starts = [];
    const task = () => (starts.push(Date.now()) === 1 ? Promise.reject("again") : "done");
    const rateLimit = [
      { limit: 1, interval: 10 },
      { limit: 100, interval: 1000, weight: (tokens) => tokens },
    ];
    const options = { rateLimit, retry: { delay: 1 }, concurrency: 1 };
    await finished(run(from([40, 20, 1]).pipe(asyncMap(task, options))));
    expect(starts).toEqual([0, 10, 20, 1000]);
  });

  test("one that waits for a limit neither spends nor blocks another", async () => {
    const shared = createRateLimiter({ limit: 2, interval: 100 });
    const slow = startsOf(range(2), { rateLimit: [shared, { limit: 1, interval: 5000 }] });
    await elapse(200);
    expect(await finished(startsOf(range(2), { rateLimit: shared }))).toEqual([200, 200]);
    expect(await slow).toEqual([0, 5000]);
  });

  test("a stream that needs two busy limiters is not starved by those that need one", async () => {
    const [a, b] = [70, 110].map((interval) => createRateLimiter({ limit: 1, interval }));
    const leaving = new AbortController();
    for (const rateLimit of [a, b]) startsOf(count(), { rateLimit }, leaving).catch(() => {});
    let starts;
    void startsOf(range(3), { rateLimit: [a, b] }).then((times) => (starts = times));
    await elapse(10_000);
    leaving.abort();
    expect(starts).toHaveLength(3);
  });

  test("a misspelt option in one of them is reported", () => {
    const warnings = [];
    const remove = onWarning(({ message }) => warnings.push(message));
    const rate = { limit: 1, interval: 1 };
    asyncMap(String, { rateLimit: [createRateLimiter(rate), { ...rate, keys: first }] });
    remove();
    expect(warnings).toEqual([expect.stringContaining('Did you mean "rateLimit.key"?')]);
  });

  test.each([
    [[{ limit: 0, interval: 1 }], /limit must be/],
    [[undefined], /rateLimit must be an object/],
    [{ limit: 1, interval: 1, key: "host" }, /rateLimit.key must be a function/],
    [Array(2).fill(createRateLimiter({ limit: 1, interval: 1 })), /repeated limiters/],
  ])("%j is refused", (rateLimit, message) => {
    expect(() => asyncMap(String, { rateLimit })).toThrow(message);
  });
});

describe("a limit for each key", () => {
  const perHost = { limit: 1, interval: 100, key: first };

  test.each([true, false])("a busy key holds up no other (ordered: %s)", async (ordered) => {
    const starts = {};
    const task = (url) => void (starts[url] = Date.now());
    const options = { rateLimit: perHost, concurrency: 1, ordered };
    await finished(run(from(["a1", "a2", "a3", "b1", "b2"]).pipe(asyncMap(task, options))));
    expect(starts).toEqual({ a1: 0, b1: 0, a2: 100, b2: 100, a3: 200 });
  });

  test("a 429 holds only its own key, whose retry holds no slot", async () => {
    const starts = [];
    async function task(url) {
      if (starts.push(`${url} ${Date.now()}`) === 1) throw tooMany(60);
    }
    const rateLimit = [perHost, { limit: 100, interval: 100 }];
    const options = { rateLimit, concurrency: 1, ordered: false, retry: {} };
    await finished(run(from(["a1", "a2", "b1", "b2"]).pipe(asyncMap(task, options))));
    expect(starts.slice(0, 3)).toEqual(["a1 0", "b1 0", "b2 100"]);
    expect(starts.slice(3).map((start) => start.slice(3))).toEqual(["60000", "60100"]);
  });

  test("streams share the keys of a limiter, whoever gives the key", async () => {
    const limiter = createRateLimiter(perHost);
    const both = Promise.all([
      startsOf(["a", "b"], { rateLimit: limiter }),
      startsOf([{ host: "a" }, { host: "c" }], { rateLimit: { limiter, key: ({ host }) => host } }),
    ]);
    expect(await finished(both)).toEqual([
      [0, 0],
      [100, 0],
    ]);
  });

  test("the source pauses once the backlog is full", async () => {
    const source = count();
    const options = { rateLimit: { ...perHost, key: () => 1 }, backlog: { size: 5 } };
    const leaving = new AbortController();
    startsOf(source, options, leaving).catch(() => {});
    await elapse(50);
    expect(source.next().value).toBe(6);
    leaving.abort();
    await settle();
    expect(vi.getTimerCount()).toBe(0);
  });

  test("a key that throws fails only its task", async () => {
    const outcomes = from(["a", null, "b"]).pipe(asyncStream(String, { rateLimit: perHost }));
    const statuses = (await toArray(outcomes)).map(({ status }) => status);
    expect(statuses).toEqual(["fulfilled", "rejected", "fulfilled"]);
  });

  test.each(["own", "shared"])("an idle key is let go of (%s limit)", async (kind) => {
    const limit = { ...perHost, key: (event) => event };
    const jobs = channel();
    const rateLimit = kind === "own" ? limit : createRateLimiter(limit);
    const done = run(jobs.pipe(asyncMap(() => 0, { rateLimit })));
    const refs = range(20).map(() => new WeakRef({}));
    await Promise.all(refs.map((ref) => jobs.send(ref.deref())));
    await elapse(100);
    vi.useRealTimers();
    await expectCollected(refs);
    jobs.close();
    await done;
  });

  test("it runs on RxJS's virtual time", () => {
    new TestScheduler((actual, expected) => expect(actual).toEqual(expected)).run((marbles) => {
      const options = { rateLimit: { ...perHost, interval: 6 }, ordered: false };
      const urls = { x: "a1", y: "a2", z: "b1" };
      const results = marbles.cold("xyz|", urls).pipe(rxAsyncMap((url) => of(url), options));
      marbles.expectObservable(results).toBe("x-z---(y|)", urls);
    });
  });
});

describe("a Retry-After past maxRetryAfter", () => {
  test.each([
    [9_999_999_999, undefined],
    [9_999_999_999, {}],
    [2, { maxRetryAfter: 1000 }],
  ])("of %i s with the retry %j fails at once, and pauses nobody", async (seconds, retry) => {
    const rateLimit = createRateLimiter({ limit: 10, interval: 100 });
    const refusal = tooMany(seconds);
    const refused = from([1]).pipe(asyncMap(() => Promise.reject(refusal), { rateLimit, retry }));
    await expect(run(refused)).rejects.toBe(refusal);
    expect(await startsOf([1], { rateLimit })).toEqual([0]);
  });
});

describe("a limiter whose timers are lost", () => {
  test("goes by the clock", async () => {
    const rateLimit = createRateLimiter({ limit: 2, interval: 200 });
    // Going back to real timers undoes this too.
    const timers = (globalThis.setTimeout = vi.fn(setTimeout));
    const starts = [];
    for (let request = 0; request < 5; request++) {
      const result = startsOf([1], { rateLimit });
      await elapse(0);
      if (!(await Promise.race([result, settle()]))) await elapse(200);
      starts.push(...(await result));
      for (const { value } of timers.mock.results) clearTimeout(value);
    }
    expect(starts).toEqual([0, 0, 200, 200, 400]);
  });

  test("keeps a bounded number of timers, and never goes over its limit", async () => {
    const rateLimit = createRateLimiter({ limit: 1300, interval: 3_600_000 });
    const task = () => sleep(1, Date.now());
    const starts = toArray(from(range(1350)).pipe(asyncMap(task, { rateLimit, concurrency: 1 })));
    await elapse(2000);
    expect(vi.getTimerCount()).toBeLessThan(1100);
    const times = await finished(starts);
    expect(times.filter((time, i) => time - times[i - 1300] < 3_600_000)).toEqual([]);
    expect(times.at(-1)).toBeLessThan(3_601_000);
  });
});
