import fc from "fast-check";
import { concatMap, mergeMap, toObservable } from "headgate/rxjs";
import * as headgate from "headgate/rxjs";
import * as rx from "rxjs";
import { TestScheduler } from "rxjs/testing";
import { describe, expect, test, vi } from "vitest";
import { watch } from "../support/chains.js";
import { cases, load } from "../support/effort.js";
import { count } from "../support/events.js";
import { warnings } from "../support/large.js";
import { sleep } from "../support/time.js";

const delay = fc.nat(4);
const inner = fc.record({
  kind: fc.constantFrom("sync", "timed", "promise", "resolved", "array"),
  values: fc.nat(3),
  delay,
  end: fc.oneof(
    { weight: 12, arbitrary: fc.constant("complete") },
    fc.constantFrom("error", "throw", "never"),
  ),
});
const scenario = fc.record({
  events: fc.array(fc.record({ gap: delay, inner }), { maxLength: 12 }),
  synchronous: fc.boolean(),
  sourceFails: fc.boolean(),
  concurrent: fc.constantFrom(1, 2, 3, Infinity),
  take: fc.option(fc.integer({ min: 1, max: 10 })),
  leaveAt: fc.option(fc.nat(20)),
});

/** Everything that can be observed of a run, with its time and in its order. */
async function trace(flatten, { events, synchronous, sourceFails, concurrent, take, leaveAt }) {
  vi.useFakeTimers({ now: 0 });
  const log = [];
  const note = (text) => void log.push(`${Date.now()}: ${text}`);
  const watch = (name) =>
    rx.pipe(
      rx.tap({ subscribe: () => note(`${name} subscribed`) }),
      rx.finalize(() => note(`${name} torn down`)),
    );

  function project({ inner: { kind, values, delay, end } }, index) {
    note(`project ${index}`);
    const items = Array.from({ length: values }, (_, i) => `${index}.${i}`);
    const outcome = () => (end === "error" ? Promise.reject(`rejected ${index}`) : index);
    if (end === "throw") throw `thrown ${index}`;
    if (kind === "array") return items;
    if (kind === "resolved") return Promise.resolve(outcome());
    if (kind === "promise") return sleep(delay).then(outcome);
    const body =
      kind === "sync" ? rx.from(items) : rx.zip(items, rx.interval(delay + 1), (item) => item);
    const tail = {
      complete: rx.EMPTY,
      never: rx.NEVER,
      error: rx.throwError(() => `failed ${index}`),
    };
    return rx.concat(body, tail[end]).pipe(watch(`inner ${index}`));
  }

  const spaced = rx.concatMap((event) => rx.timer(event.gap).pipe(rx.map(() => event)));
  const subscription = rx
    .concat(
      rx.from(events).pipe(synchronous ? rx.identity : spaced),
      sourceFails ? rx.throwError(() => "source failed") : rx.EMPTY,
    )
    .pipe(watch("source"), flatten(project, concurrent), take ? rx.take(take) : rx.identity)
    .subscribe({
      next: note,
      error: (reason) => note(`error ${reason}`),
      complete: () => note("complete"),
    });
  await vi.advanceTimersByTimeAsync(leaveAt ?? 300);
  subscription.unsubscribe();
  await vi.runAllTimersAsync();
  return log;
}

test.each([
  ["mergeMap", mergeMap, rx.mergeMap],
  ["concatMap", (project) => concatMap(project), (project) => rx.concatMap(project)],
])("%s cannot be told from RxJS's", (_, ours, theirs) =>
  fc.assert(
    fc.asyncProperty(scenario, async (given) => {
      expect(await trace(ours, given)).toEqual(await trace(theirs, given));
    }),
    { numRuns: cases(500) },
  ),
);

describe.each([
  ["Headgate", { mergeMap, concatMap }],
  ["RxJS", rx],
])("under TestScheduler, %s", (_, { mergeMap, concatMap }) => {
  const marbles = (body) => new TestScheduler((a, b) => expect(a).toEqual(b)).run(body);

  test("runs a limited number of inner Observables", () =>
    marbles(({ hot, cold, expectObservable, expectSubscriptions }) => {
      const source = hot("     -a-b-c|");
      const inner = cold("      --x--|");
      expectObservable(source.pipe(mergeMap(() => inner, 2))).toBe("---x-x--x--|");
      expectSubscriptions(source.subscriptions).toBe("^-----!");
      expectSubscriptions(inner.subscriptions).toBe(["-^----!", "---^----!", "------^----!"]);
    }));

  test("fails at once, dropping its queue", () =>
    marbles(({ hot, cold, expectObservable, expectSubscriptions }) => {
      const inner = cold("--x--|");
      expectObservable(hot("-ab-#").pipe(concatMap(() => inner))).toBe("---x#");
      expectSubscriptions(inner.subscriptions).toBe("-^--!");
    }));

  test("unsubscribes from both sides", () =>
    marbles(({ hot, cold, expectObservable, expectSubscriptions }) => {
      const [source, inner] = [hot("-ab-----|"), cold("--x--|")];
      expectObservable(source.pipe(concatMap(() => inner)), "----!").toBe("---x");
      expectSubscriptions(source.subscriptions).toBe("^---!");
      expectSubscriptions(inner.subscriptions).toBe("-^--!");
    }));
});

const MANY = load(1_000_000);

test.each([
  ["a queue", rx.range(0, MANY), ["DEMAND_LOST"]],
  ["a paused source", toObservable(count(MANY)), []],
])("many synchronous inners from %s do not overflow the stack", async (_, source, warned) => {
  const codes = warnings();
  const inners = concatMap((n) => (n === 0 ? Promise.resolve(n) : rx.of(n)));
  expect(await rx.lastValueFrom(source.pipe(inners, rx.count()))).toBe(MANY);
  expect(codes).toEqual(warned);
});

describe.each([
  ["mergeMap", (lib, work, limit) => lib.mergeMap(work, limit)],
  ["mergeMapTo", (lib, work, limit) => lib.mergeMapTo(work("x"), limit)],
  ["mergeAll", (lib, work, limit) => rx.pipe(rx.map(work), lib.mergeAll(limit))],
  ["mergeScan", (lib, work, limit) => lib.mergeScan((_, n) => work(n), 0, limit)],
  ["expand", (lib, work, limit) => lib.expand((n) => (n < 10 ? work(n + 10) : []), limit)],
  ["merge", (lib, work, limit) => () => lib.merge(work(1), work(2), work(3), limit)],
])("%s does what RxJS does", (name, flatten) => {
  const limits = name === "merge" ? [1.5, 0, -1, NaN] : [1.5, 0.5, "2", "many", 0, -1, NaN, null];

  test.each(limits)("with a limit of %o", (limit) => {
    vi.useFakeTimers();
    const work = (n) => rx.timer(10).pipe(rx.map(() => [n, Date.now()].join(" at ")));
    const run = (lib, items) => {
      vi.setSystemTime(0);
      const { values, status } = finished(lib.from(items).pipe(flatten(lib, work, limit)));
      return { values, status };
    };
    for (const items of [[1, 2, 3], []]) expect(run(headgate, items)).toEqual(run(rx, items));
  });
});

function finished(observable) {
  const seen = watch(observable);
  vi.advanceTimersByTime(100);
  seen.leave();
  return seen;
}
