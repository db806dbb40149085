import { BufferOverflowError, forEach, toArray } from "headgate";
import { asyncMap, batch, concatMap, mergeMap, rateLimit, toObservable } from "headgate/rxjs";
import { buffer, from } from "headgate/rxjs";
import { probeSource } from "headgate/testing";
import * as rx from "rxjs";
import { describe, expect, test, vi } from "vitest";
import { count, never, range } from "../support/events.js";
import { warnings } from "../support/large.js";
import { settle, sleep } from "../support/time.js";

const stockOperators = {
  map: rx.map((n) => n + 1),
  filter: rx.filter((n) => n % 2 === 0),
  scan: rx.scan((sum, n) => sum + n, 0),
  tap: rx.tap(() => {}),
  bufferCount: rx.bufferCount(3),
  bufferTime: rx.bufferTime(1000, null, 3),
  retry: rx.retry(2),
  catchError: rx.catchError(() => rx.EMPTY),
  finalize: rx.finalize(() => {}),
  "switchMap (outer)": rx.switchMap((n) => rx.of(n)),
  "switchMap (inner)": (source) => rx.of(1).pipe(rx.switchMap(() => source)),
  concat: (source) => rx.concat(rx.of(-1), source),
  defer: (source) => rx.defer(() => source),
  merge: (source) => rx.merge(source, rx.NEVER),
  takeUntil: rx.takeUntil(rx.NEVER),
  timeout: rx.timeout(5000),
  startWith: rx.startWith(-1),
  withLatestFrom: rx.withLatestFrom(rx.of("latest")),
  "groupBy with mergeAll": rx.pipe(
    rx.groupBy((n) => n % 3),
    rx.mergeAll(),
  ),
};

const consumers = {
  concatMap: concatMap((event) => sleep(10, event)),
  mergeMap: mergeMap((event) => sleep(10, event), 2),
  asyncMap: asyncMap((event) => sleep(10, event), { concurrency: 2 }),
};

async function readsForTwenty(...operators) {
  vi.useFakeTimers();
  const probe = probeSource(count(20_000));
  const outputs = [];
  toObservable(probe)
    .pipe(...operators, rx.take(20))
    .subscribe((event) => outputs.push(event));
  await vi.advanceTimersByTimeAsync(900);
  expect(outputs).toHaveLength(20);
  return probe;
}

describe.each(Object.entries(consumers))("the demand of %s", (_, consumer) => {
  test.each(Object.entries(stockOperators))("crosses %s", async (_, operator) => {
    const probe = await readsForTwenty(operator, consumer);
    expect(probe.delivered).toBeLessThan(100);
    expect(probe.cancellations).toHaveLength(1);
    expect(vi.getTimerCount()).toBe(0);
  });
});

test.each([
  ["another mergeMap", mergeMap((n) => rx.of(n))],
  ["an async mergeMap", mergeMap(async (n) => n, 4)],
  ["batch", batch({ size: 3 })],
  ["rateLimit", rateLimit({ limit: 1000, interval: 10 })],
  ["asyncMap", asyncMap(async (n) => n)],
  ["the inner Observable of concatMap", (source) => rx.of(1).pipe(concatMap(() => source))],
])("demand crosses %s", async (_, operator) => {
  expect((await readsForTwenty(operator, consumers.concatMap)).delivered).toBeLessThan(100);
});

test.each([
  ["share", rx.share()],
  ["delay", rx.delay(1)],
  ["observeOn", rx.observeOn(rx.asyncScheduler)],
  ["concatMap", rx.concatMap((n) => sleep(1, n))],
])("the stock %s does not pass demand, and loses nothing", async (_, operator) => {
  vi.useFakeTimers();
  const probe = probeSource(count(300));
  const all = toArray(toObservable(probe).pipe(operator, consumers.concatMap));
  await vi.advanceTimersByTimeAsync(20);
  expect(probe.delivered).toBe(300);
  await vi.runAllTimersAsync();
  expect(await all).toEqual(range(300));
});

test("a Headgate sink pauses the source, and its reason for leaving gets there", async () => {
  const probe = probeSource(count());
  const controller = new AbortController();
  const chain = toObservable(probe).pipe(
    stockOperators.map,
    concatMap((n) => [n]),
  );
  const done = forEach(chain, never, { signal: controller.signal });
  await settle();
  controller.abort("enough");
  await expect(done).rejects.toBe("enough");
  expect(probe).toMatchObject({ delivered: 1, cancellations: ["enough"] });
});

test("merged sources take turns", async () => {
  const letters = (letter) => toObservable(count()).pipe(rx.map(() => letter));
  const merged = rx.merge(letters("a"), letters("b")).pipe(concatMap(async (letter) => letter));
  const seen = await toArray(merged.pipe(rx.take(20)));
  expect(seen.filter((letter) => letter === "b").length).toBeGreaterThanOrEqual(9);
});

test.each([
  ["windowCount", rx.windowCount(2), concatMap((window) => window.pipe(rx.toArray()))],
  ["groupBy", rx.groupBy((n) => n % 2), mergeMap((group) => group.pipe(rx.toArray()), 2)],
])("an inner Observable that %s feeds does not deadlock", async (_, split, flatten) => {
  const groups = await toArray(toObservable(count(6)).pipe(split, flatten));
  expect(groups.flat().sort()).toEqual(range(6));
});

test("a source that cannot pause overflows, after the events accepted", async () => {
  const codes = warnings();
  const seen = [];
  const results = rx.range(0, 10).pipe(concatMap(async (n) => n, { buffer: { size: 3 } }));
  await expect(results.forEach((n) => seen.push(n))).rejects.toThrow(BufferOverflowError);
  expect(seen).toEqual(range(4));
  expect(codes).toEqual(["BUFFER_OVERFLOW"]);
});

test("with no Headgate consumer, a synchronous source is synchronous and take stops it", () => {
  const seen = [];
  toObservable(count())
    .pipe(rx.take(5000))
    .subscribe((n) => seen.push(n));
  expect(seen).toEqual(range(5000));
});

test("a plain subscribe is never full, even with an async callback", () => {
  const next = vi.fn(never);
  from(count(5000)).subscribe(next);
  expect(next).toHaveBeenCalledTimes(5000);
});

test("a notifier that outpaces the consumer keeps the source paused, and is reported", async () => {
  vi.useFakeTimers();
  const codes = warnings();
  let read = 0;
  async function* rows() {
    for (;;) yield await sleep(1, read++);
  }
  const subscription = from(rows())
    .pipe(
      buffer(rx.interval(1)),
      concatMap(() => rx.timer(100)),
    )
    .subscribe();
  await vi.advanceTimersByTimeAsync(10);
  const readAtPause = read;
  await vi.advanceTimersByTimeAsync(11_000);
  subscription.unsubscribe();
  expect(read).toBe(readAtPause);
  expect(codes).toEqual(["DEMAND_LOST"]);
});
