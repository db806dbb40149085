import fc from "fast-check";
import * as engine from "headgate";
import * as hg from "headgate/rxjs";
import * as rx from "rxjs";
import { describe, expect, test, vi } from "vitest";
import { iterable, slow, source, stuck, watch } from "../support/chains.js";
import { cases } from "../support/effort.js";
import { block, blocking, useMeterClock, verdicts } from "../support/meters.js";
import { sleep } from "../support/time.js";

const { meter, meters } = hg;
const [a, b] = [meter("a"), meter("b")];
const endless = (make?) => source(Infinity, make).events;

useMeterClock();

async function watchFor(ms, observable, look = verdicts) {
  const subscription = watch(observable);
  await vi.advanceTimersByTimeAsync(ms);
  const seen = look();
  subscription.leave();
  return seen;
}

async function* every(ms) {
  for (;;) yield await sleep(ms, 0);
}

describe("the slow step lies after the last meter that waits for its consumer", () => {
  const between = ["a: consumer", "b: source"];
  const afterBoth = ["a: consumer", "b: consumer"];
  const beforeBoth = ["a: source", "b: source"];
  const busy = rx.map(blocking(10));
  const buffer = hg.toOperator(engine.prefetch({ maxDemand: 20 }));
  const task = hg.asyncMap((event) => sleep(10, event), { concurrency: 2 });
  const passing = hg.mergeMap((event) => [event]);

  test.for([
    ["concatMap", () => endless().pipe(a, slow(), b, slow(1)), between],
    ["concatMap, with no consumer after", () => endless().pipe(a, slow(), b), between],
    ["asyncMap", () => endless().pipe(a, task, b), between],
    ["an async iterable's consumer", () => hg.from(every(1)).pipe(a, slow(), b), between],
    ["a Source's consumer", () => hg.toObservable(iterable().input).pipe(a, slow(), b), between],
    [
      "a step among stock operators",
      () => endless().pipe(rx.skip(1), a, rx.pairwise(), slow(), rx.skip(1), b),
      between,
    ],
    [
      "a step between buffers",
      () => endless().pipe(a, buffer, slow(), buffer, b, slow(1)),
      between,
    ],
    ["a synchronous step", () => endless().pipe(a, busy, b, slow(1)), between],
    ["a synchronous step in a stock chain", () => rx.interval(1).pipe(a, busy, b), between],
    [
      "a synchronous step before a buffer",
      () => endless().pipe(a, busy, buffer, b, slow(1)),
      between,
    ],
    [
      "a synchronous step before share",
      () => endless().pipe(a, busy, hg.share(), b, slow(1)),
      between,
    ],
    ["the last step", () => endless().pipe(a, passing, slow(1), b, slow()), afterBoth],
    ["a step after share", () => endless().pipe(a, hg.share(), b, slow()), afterBoth],
    ["a step after timeout", () => endless().pipe(a, hg.timeout(500), b, slow()), afterBoth],
    ["a step after delay", () => endless().pipe(a, hg.delay(1), b, slow()), afterBoth],
    [
      "a step after groups",
      () =>
        endless().pipe(
          a,
          hg.groupBy((n) => n % 2),
          hg.mergeAll(),
          b,
          slow(),
        ),
      afterBoth,
    ],
    [
      "a step after merge",
      () => hg.merge(endless().pipe(a), endless().pipe(b)).pipe(slow()),
      afterBoth,
    ],
    ["a source that cannot pause", () => rx.interval(2).pipe(a, passing, b, slow()), afterBoth],
    [
      "a step that is full in bytes",
      () =>
        endless(() => new Uint8Array(2 ** 19)).pipe(a, hg.toOperator(engine.prefetch()), b, slow()),
      afterBoth,
    ],
    ["an async source", () => hg.from(every(10)).pipe(a, buffer, b, slow(1)), beforeBoth],
    [
      "a slow source that cannot pause",
      () => rx.interval(10).pipe(a, passing, b, slow(1)),
      beforeBoth,
    ],
    [
      "a slow source before share",
      () => hg.from(every(10)).pipe(a, hg.share(), b, slow(1)),
      beforeBoth,
    ],
    ["a synchronous source", () => endless(blocking(10)).pipe(a, b, slow(1)), beforeBoth],
  ])("%s", async ([, build, expected]) => {
    expect(await watchFor(1000, build())).toEqual(expected);
  });
});

describe("a stream too fast to time every event", () => {
  /** The share of its time that the meter gives to the consumer, after `length` events. */
  function consumersShare(length, make, ...after) {
    const seen = watch(hg.concat(source(length, make).events, rx.NEVER).pipe(a, ...after));
    const [{ events, waitedForSource, waitedForConsumer }] = meters();
    seen.leave();
    expect(events).toBe(length);
    return waitedForConsumer / (waitedForSource + waitedForConsumer);
  }

  test("is sampled, and the waits keep their proportion", () => {
    const share = consumersShare(20_000, blocking(0.001), rx.map(blocking(0.003)));
    expect(share).toBeCloseTo(0.75, 2);
    expect(performance.now.mock.calls.length).toBeLessThan(4000);
  });

  test("has a rare long wait put on the right side", () => {
    const rarely = (n) => block(n % 1000 === 999 ? 5 : 0);
    expect(consumersShare(20_000, blocking(0.0001), rx.tap(rarely))).toBeGreaterThan(0.9);
    expect(consumersShare(20_000, rarely, rx.map(blocking(0.0001)))).toBeLessThan(0.1);
  });
});

test("meters anywhere in a chain change neither what is read and emitted, nor when", async () => {
  const sources = {
    iterable: (probe) => hg.from(probe.input),
    merged: (probe) => hg.merge(hg.from(probe.input), hg.range(100, 5)),
    hot: (probe) => rx.zip(rx.interval(2), rx.from(probe.input)).pipe(rx.map(([n]) => n)),
    engine: (probe) => hg.toObservable(probe.input),
  };
  const steps = {
    slow: () => slow(3),
    promise: () => hg.mergeMap(async (n) => n, 2),
    arrays: () => hg.mergeMap((n) => [n, n]),
    ranges: () => hg.concatMap((n) => hg.range(0, 2).pipe(rx.map(() => n))),
    stock: () => rx.concatMap((n) => sleep(1, n)),
    filter: () => rx.filter((_, index) => index % 3 > 0),
    share: () => hg.share(),
    delay: () => hg.delay(2),
    bufferTime: () => rx.pipe(hg.bufferTime(5), rx.map(String), rx.take(40)),
    timeout: () => hg.timeout(4),
    groups: () =>
      rx.pipe(
        hg.groupBy((n) => n % 2),
        hg.mergeAll(),
      ),
    asyncMap: () => hg.asyncMap((n) => sleep(2, n), { concurrency: 2 }),
    take: () => rx.take(7),
  };
  async function trace(from, names, between) {
    const start = Date.now();
    const log = [];
    const note = (what) => void log.push([Date.now() - start, what]);
    const probe = iterable(12, (n) => (note(`read ${n}`), n));
    const subscription = sources[from](probe)
      .pipe(between, ...names.flatMap((name) => [steps[name](), between]))
      .subscribe({ next: note, error: () => note("error"), complete: () => note("complete") });
    note("subscribed");
    await vi.advanceTimersByTimeAsync(150);
    subscription.unsubscribe();
    return log;
  }
  const oneOf = (table) => fc.constantFrom(...Object.keys(table));
  const chains = fc.array(oneOf(steps), { minLength: 1, maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(oneOf(sources), chains, async (from, names) => {
      expect(await trace(from, names, a)).toEqual(await trace(from, names, rx.identity));
    }),
    { numRuns: cases(100) },
  );
});

test("it reads nothing ahead, sets no timer of its own, and counts a wait in progress", async () => {
  const probe = source();
  const look = () => [probe.read, vi.getTimerCount(), meters()];
  expect(await watchFor(500, probe.events.pipe(a, stuck()), look)).toEqual([
    1,
    // The consumer times its hold.
    1,
    [{ name: "a", events: 1, rate: 2, waitedForSource: 0, waitedForConsumer: 500 }],
  ]);
});

test("both entry points read the same meters, in the order of the chain", async () => {
  const events = hg.toObservable(engine.from(iterable().input).pipe(engine.meter("engine")));
  const look = () => engine.meters().map(({ name }) => name);
  expect(await watchFor(1, events.pipe(a, stuck(), b), look)).toEqual(["engine", "a", "b"]);
});

test.for([
  ["completes", (subject) => subject.complete()],
  ["fails", (subject) => subject.error(new Error("failed"))],
  ["is unsubscribed", (_, seen) => seen.leave()],
])("a meter is gone once its stream %s", ([, end]) => {
  const subject = new rx.Subject();
  const seen = watch(subject.pipe(a, stuck()));
  subject.next(1);
  expect(meters()).toHaveLength(1);
  end(subject, seen);
  expect(meters()).toEqual([]);
});

test("a stream that starts inside the end of the last one has only its own meter", () => {
  const running = [];
  const look = rx.tap(() => running.push(meters().map(({ name }) => name)));
  watch(hg.concat(...Array(3).fill(rx.of(1).pipe(a))).pipe(b, look));
  expect(running).toEqual(Array(3).fill(["a", "b"]));
});

test("a bad name is refused at the call", () => {
  expect(() => meter("")).toThrow(engine.HeadgateError);
});
