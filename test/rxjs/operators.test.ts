import { from, map, TimeoutError } from "headgate";
import { asyncMap, asyncStream, batch, broadcast, concatMap, connect } from "headgate/rxjs";
import { distribute, partition, rateLimit, toObservable, toOperator } from "headgate/rxjs";
import { probeSource } from "headgate/testing";
import * as rx from "rxjs";
import { TestScheduler } from "rxjs/testing";
import { describe, expect, test, vi } from "vitest";
import { count, never, range } from "../support/events.js";
import { settle } from "../support/time.js";

const marbles = (body) => new TestScheduler((a, b) => expect(a).toEqual(b)).run(body);
const collect = (observable) => rx.lastValueFrom(observable.pipe(rx.toArray()));

describe("on virtual time", () => {
  test("asyncMap keeps order, and takes the last value of an Observable", () =>
    marbles(({ cold, expectObservable }) => {
      const tasks = { a: cold("-w--x|"), b: cold("y|") };
      const results = cold("ab|").pipe(asyncMap((name) => tasks[name]));
      expectObservable(results).toBe("-----(xy|)");
    }));

  test("a timeout unsubscribes from its task", () =>
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const task = cold("------x|");
      expectObservable(cold("a|").pipe(asyncStream(() => task, { timeout: 3 }))).toBe("---(r|)", {
        r: { status: "rejected", reason: new TimeoutError(3), input: "a" },
      });
      expectSubscriptions(task.subscriptions).toBe("^--!");
    }));

  test("batch closes by size and time, and flushes before an error", () =>
    marbles(({ hot, expectObservable }) => {
      const batches = hot("ab-c-----d-#").pipe(batch({ size: 2, timeout: 3 }));
      expectObservable(batches).toBe("-x----y----(z#)", { x: ["a", "b"], y: ["c"], z: ["d"] });
    }));

  test("rateLimit spaces events and drops none", () =>
    marbles(({ expectObservable }) => {
      const limited = rx.of("a", "b", "c").pipe(rateLimit({ limit: 1, interval: 3 }));
      expectObservable(limited).toBe("a--b--(c|)");
    }));

  test("a hub keeps the source's timing", () =>
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const source = cold("a-b-c|");
      const hub = broadcast(source);
      expectObservable(hub.branch()).toBe("a-b-c|");
      expectObservable(hub.branch({ selector: (x) => x !== "b" })).toBe("a---c|");
      expectSubscriptions(source.subscriptions).toBe("^----!");
    }));

  test("toOperator is synchronous", () =>
    marbles(({ hot, expectObservable }) => {
      const upper = toOperator(map((letter) => letter.toUpperCase()));
      expectObservable(hot("-a-b-|").pipe(upper)).toBe("-A-B-|");
    }));
});

test("an empty Observable fails its task", async () => {
  await expect(collect(rx.of(1).pipe(asyncMap(() => rx.EMPTY)))).rejects.toThrow(rx.EmptyError);
});

test("an operator's buffer can drop what a Subject sends too fast", async () => {
  const subject = new rx.Subject();
  const buffer = { size: 1, overflow: "keep-last" };
  const results = collect(subject.pipe(asyncMap(async (n) => n, { concurrency: 1, buffer })));
  range(5).forEach((n) => subject.next(n));
  subject.complete();
  expect(await results).toEqual([0, 4]);
});

test("RxJS's own from reads a Source", async () => {
  expect(await collect(rx.from(from([1, 2])))).toEqual([1, 2]);
});

test("a slow subscriber of broadcast pauses the source", async () => {
  const probe = probeSource(count());
  const hub = broadcast(toObservable(probe).pipe(rx.map((n) => n)));
  const all = hub.branch().subscribe();
  all.add(hub.branch({ maxDemand: 10 }).pipe(concatMap(never)).subscribe());
  await settle();
  expect(probe.delivered).toBe(11);
  all.unsubscribe();
  expect(probe.cancellations).toHaveLength(1);
});

test("partition splits an Observable", async () => {
  const hub = partition(rx.range(0, 4), { partitions: 2, route: (n) => n % 2 });
  const parts = [0, 1].map((partition) => collect(hub.branch({ partition })));
  expect(await Promise.all(parts)).toEqual([
    [0, 2],
    [1, 3],
  ]);
});

test("a subscriber that leaves distribute takes no spare events with it", async () => {
  const hub = distribute(range(100));
  const shares = await Promise.all([collect(hub.branch().pipe(rx.take(5))), collect(hub.branch())]);
  expect(shares.flat().sort((a, b) => a - b)).toEqual(range(100));
});

test("a selector of connect that throws fails the subscriber, as in RxJS", () => {
  const fail = () => {
    throw "boom";
  };
  const error = vi.fn();
  rx.of(1).pipe(connect(fail)).subscribe({ error });
  expect(error.mock.calls).toEqual([["boom"]]);
});
