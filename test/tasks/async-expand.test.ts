import { AsyncLocalStorage } from "node:async_hooks";
import { asyncExpand, channel, from, run, toArray } from "headgate";
import * as rx from "headgate/rxjs";
import { TestScheduler } from "rxjs/testing";
import { beforeEach, expect, test, vi } from "vitest";
import { load } from "../support/effort.js";
import { count, range } from "../support/events.js";
import { onFakeTime, sleep } from "../support/time.js";

const elapse = (ms) => vi.advanceTimersByTimeAsync(ms);
const expanded = (input, task, options?, sink?) =>
  toArray(from(input).pipe(asyncExpand(task, options)), sink);
const sorted = (numbers) => numbers.sort((a, b) => a - b);

/** Visits a tree of `size` pages, each of which links to 20 more. */
const tree =
  (size) =>
  (page, { add }) => {
    for (let link = page * 20 + 1; link <= page * 20 + 20 && link < size; link++) add(link);
    return page;
  };

beforeEach(() => void vi.useFakeTimers({ now: 0 }));

test.each([
  ["sync", tree(4000)],
  ["async", async (page, work) => tree(4000)(await page, work)],
])("%s tasks visit every page, breadth first", async (_, task) => {
  expect(await expanded([0], task)).toEqual(range(4000));
});

test("a long chain needs no stack", async () => {
  const size = load(200_000);
  expect(await expanded([1], (n, { add }) => n < size && add(n + 1))).toHaveLength(size);
});

test("added work starts while its task still runs", async () => {
  async function task(n, { add }) {
    if (n > 0) return Date.now();
    await sleep(10);
    add(1);
    return sleep(100, "parent");
  }
  expect((await onFakeTime(() => expanded([0], task))).value).toEqual([10, "parent"]);
});

test("it ends only when the source has, and reads it after added work", async () => {
  const seeds = channel();
  const result = expanded(seeds, (n, { add }) => (n % 10 < 2 && add(n + 1), n), { concurrency: 1 });
  await Promise.all([seeds.send(10), seeds.send(20)]);
  await elapse(100);
  await seeds.send(30);
  seeds.close();
  expect(await result).toEqual([10, 11, 12, 20, 21, 22, 30, 31, 32]);
});

test("distinct runs each key once, from the source or added, also across retries", async () => {
  let failures = 0;
  function task(n, { add }) {
    add((n + 1) % 5);
    add(n);
    if (n === 2 && failures++ < 2) throw "again";
    return n;
  }
  const options = { distinct: (n) => [n], retry: {} };
  const { value } = await onFakeTime(() => expanded([0, 0, 3], task, options));
  expect(sorted(value)).toEqual(range(5));
});

test("each subscriber has its own distinct keys", async () => {
  const pages = from([1, 1]).pipe(asyncExpand((n) => n, { distinct: (n) => n }));
  expect([await toArray(pages), await toArray(pages)]).toEqual([[1], [1]]);
});

test("a full consumer stops new tasks, and the reading of the source", async () => {
  let started = 0;
  const seeds = count();
  const task = async (_, { add }) => (started++, add(0), add(0));
  const source = from(seeds).pipe(asyncExpand(task, { concurrency: 3 }));
  const results = source[Symbol.asyncIterator]();
  for (let taken = 1; taken <= 20; taken++) {
    await results.next();
    await elapse(10);
    expect(started).toBeLessThanOrEqual(taken + 3);
  }
  expect(seeds.next().value).toBeLessThanOrEqual(3);
  await results.return();
});

test.each([
  ["its key", { key: ([host]) => host }],
  ["its rate limit", { rateLimit: { limit: 1, interval: 1000, key: ([host]) => host } }],
])("a million events that wait for %s hold up no other host", async (_, options) => {
  let fastAt;
  async function task([host], { add }) {
    if (host === "slow") return sleep(1000);
    if (host === "fast") return (fastAt = Date.now());
    for (let i = load(1_000_000); i > 0; i--) add(["slow"]);
    add(["fast"]);
  }
  const stop = new AbortController();
  const done = expanded([["seed"]], task, { concurrency: 2, ...options }, stop);
  await vi.waitUntil(() => fastAt !== undefined, { interval: 1, timeout: 20_000 });
  expect(fastAt).toBeLessThan(1000);
  stop.abort("enough");
  await expect(done).rejects.toBe("enough");
});

test.each([
  [{ size: 10 }, 10],
  [{ maxBytes: 300, sizeOf: () => 100 }, 3],
])("a full backlog of %j fails the stream, whatever the task does", async (backlog, room) => {
  let added = 0;
  function task(_, { add }) {
    expect(() => {
      for (; ; added++) add(1);
    }).toThrow(/backlog.size/);
  }
  const result = expanded([0], task, { backlog, retry: { count: 5 } });
  await expect(result).rejects.toMatchObject({ code: "LIMIT_EXCEEDED" });
  expect(added).toBe(room);
});

test.each([[[null]], [[{}]]])("a distinct that throws fails the stream (%j)", async (seeds) => {
  const options = { distinct: ({ id }) => id };
  await expect(expanded(seeds, (_, { add }) => add(null), options)).rejects.toThrow(TypeError);
});

test("add throws after its task, and does nothing after an abort", async () => {
  const adds = [];
  const task = (n, { add }) => (adds.push(add), sleep(adds.length === 2 ? 100 : 1, n));
  const result = expanded([1, 2], task, { timeout: 10, retry: { delay: 50 } });
  await elapse(20);
  expect(() => adds[0](3)).toThrow(expect.objectContaining({ code: "CLOSED" }));
  adds[1](4);
  await vi.runAllTimersAsync();
  expect(await result).toEqual([1, 2]);
});

test("endless work that never waits lets timers through", async () => {
  vi.useRealTimers();
  const endless = from([0]).pipe(asyncExpand(async (n, { add }) => add(n)));
  await expect(run(endless, { signal: AbortSignal.timeout(1) })).rejects.toThrow(/timeout/);
});

test("added tasks run in the context of whoever started the stream", async () => {
  const user = new AsyncLocalStorage();
  const task = (n, { add }) => (n === 0 && user.run("task", add, 1), user.getStore());
  expect(await user.run("starter", () => expanded([0], task))).toEqual(["starter", "starter"]);
});

test("the RxJS form runs on virtual time", () => {
  new TestScheduler((actual, expected) => expect(actual).toEqual(expected)).run((marbles) => {
    const task = (n, { add }) => rx.timer(2).pipe(rx.map(() => (n < 3 && add(n + 1), `${n}`)));
    marbles.expectObservable(rx.of(1).pipe(rx.asyncExpand(task))).toBe("--1-2-(3|)");
  });
});

test.each([
  [{ ordered: true }, /ordered must be false/],
  [{ distinct: true }, /distinct must be a function/],
  [{ backlog: { size: 0 } }, /backlog.size must be/],
])("%j is refused", (options, message) => {
  expect(() => asyncExpand(String, options)).toThrow(message);
});
