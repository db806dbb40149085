import { batch, channel, forEach, from, prefetch, producer, resource } from "headgate";
import { run, Source, toArray } from "headgate";
import { toObservable } from "headgate/rxjs";
import { manualSubscriber } from "headgate/testing";
import * as rx from "rxjs";
import { TestScheduler } from "rxjs/testing";
import { describe, expect, test, vi } from "vitest";
import { count, never } from "../support/events.js";
import { bytes, counted, readAhead } from "../support/large.js";
import { onFakeTime, settle, sleep } from "../support/time.js";

const wrap = (to) => ({
  next: (events) => to.next(events),
  error: (reason) => to.error(reason),
  complete: () => to.complete(),
});

const early = (adapt) => (source) => new Source((to) => source.connect(adapt(to)));

const late =
  (adapt, schedule = (task) => task()) =>
  (source) =>
    new Source((to) => {
      let subscription;
      return {
        request: (n) => schedule(() => (subscription ??= source.connect(adapt(to))).request(n)),
        cancel: async (reason) => subscription?.cancel(reason),
      };
    });

const same = (to) => to;
const inMicrotask = (task) => void Promise.resolve().then(task);

describe.each([
  ["passes its subscriber on", early(same)],
  ["wraps its subscriber", early(wrap)],
  ["connects at the first request", late(same)],
  ["wraps, and connects at the first request", late(wrap)],
  ["wraps, and connects after the first request", late(wrap, inMicrotask)],
])("an operator that %s", (_, operator) => {
  test("lets timers run on an endless source", async () => {
    const done = run(from(count(1e9)).pipe(operator), { signal: AbortSignal.timeout(1) });
    await expect(done).rejects.toThrow(DOMException);
  });

  test("pauses with a buffer that is full in bytes", async () => {
    const source = counted(() => bytes);
    void forEach(from(source).pipe(operator, prefetch()), never);
    expect(await readAhead(source)).toBeLessThan(5);
  });

  test("has the sink wait for the clean-up of a source that failed", async () => {
    const failing = resource({
      open() {},
      next: () => Promise.reject("boom"),
      close: () => sleep(50),
    });
    const outcome = await onFakeTime(() => run(failing.pipe(operator)).catch(same));
    expect(outcome).toEqual({ value: "boom", elapsed: 50 });
  });
});

test("virtual time passes through an operator that wraps its subscriber", () => {
  new TestScheduler((a, b) => expect(a).toEqual(b)).run(({ cold, expectObservable }) => {
    const batches = from(cold("a---------|")).pipe(batch({ timeout: 3 }), early(wrap));
    expectObservable(toObservable(batches)).toBe("---x------|", { x: ["a"] });
  });
});

describe.each([
  ["open", (start, main) => new Source((to) => (start(), main.connect(to)))],
  [
    "request",
    (start, main) =>
      new Source((to) => {
        const subscription = main.connect(to);
        let side;
        return { ...subscription, request: (n) => ((side ??= start()), subscription.request(n)) };
      }),
  ],
])("a stream that is started inside a source's %s", (_, withSide) => {
  test("is not paused with that source", async () => {
    const control = channel();
    let side;
    const start = () => ((side = manualSubscriber(control)).request(Infinity), side);
    void forEach(
      withSide(
        start,
        producer(() => [bytes]),
      ).pipe(prefetch()),
      never,
    );
    await settle();
    control.push("hello");
    expect(side.events).toEqual(["hello"]);
  });

  test("hears a hot source at once", async () => {
    const subject = new rx.Subject();
    let side;
    const start = () => ((side = manualSubscriber(subject)), subject.next("hello"), side);
    await toArray(withSide(start, from([1])));
    side.request(1);
    expect(side.events).toEqual(["hello"]);
  });
});

test("a subscription that serves two sources is paused by neither", async () => {
  const subscribers = [];
  const next = (events) => subscribers.at(-1).next(events);
  const shared = producer(() => [bytes]).connect({ next, error() {}, complete() {} });
  const outlet = new Source((to) => {
    subscribers.push(to);
    return { request: (n) => shared.request(Math.min(n, 5)), cancel: async () => {} };
  });
  void forEach(outlet.pipe(prefetch()), never);
  await settle();
  const second = manualSubscriber(from(outlet).pipe(batch({ size: 1 })));
  second.request(1);
  expect(second.events).toHaveLength(1);
});

test("a replaced connect is called", async () => {
  const source = from([1]);
  const connect = vi.spyOn(source, "connect");
  expect([await toArray(source), connect.mock.calls.length]).toEqual([[1], 1]);
});
