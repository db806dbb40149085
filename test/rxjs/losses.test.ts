import * as rx from "headgate/rxjs";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { asyncSource, HEAD_START, slow, source, stuck, watch } from "../support/chains.js";
import { range } from "../support/events.js";
import { fullWarnings, warnings } from "../support/large.js";
import { settle } from "../support/time.js";

beforeEach(() => void vi.useFakeTimers());

const LONG = 1500;
const SHORT = 1000;

function send(subject, count) {
  for (let n = 0; n < count; n++) subject.next(n);
}

/** In each, `signal` emits "signal" while the consumer is busy with the first of `events`. */
describe.each([
  {
    name: "takeUntil cuts",
    build: (events, signal) => events.pipe(rx.takeUntil(signal)),
    loss: "unsubscribed with events unread",
    whole: range(SHORT),
    left: range(HEAD_START),
  },
  {
    name: "switchMap cuts",
    build: (events, signal) => flattened(events, signal, rx.switchMap),
    loss: "unsubscribed with events unread",
    whole: [...range(SHORT), "signal"],
    left: [...range(HEAD_START), "signal"],
  },
  {
    name: "exhaustMap ignores an event for",
    build: (events, signal) => flattened(events, signal, rx.exhaustMap),
    loss: "exhaustMap ignored an event",
    whole: [...range(SHORT), "signal"],
    left: range(LONG),
  },
  {
    name: "concat misses an event of a Subject for",
    build: (events, signal) => rx.concat(events, signal),
    loss: "a Subject after it in concat emitted",
    whole: [...range(SHORT), "signal"],
    left: range(LONG),
  },
  {
    name: "concatWith misses an event of a piped Subject for",
    build: (events, signal) => events.pipe(rx.concatWith(signal.pipe(rx.map(String)))),
    loss: "a Subject after it in concat emitted",
    whole: [...range(SHORT), "signal"],
    left: range(LONG),
  },
])("where $name a paused source, EVENTS_LOST", ({ build, loss, whole, left }) => {
  function start(probe) {
    const signal = new rx.Subject();
    return { signal, seen: watch(build(probe.events, signal).pipe(slow(1))) };
  }

  function run(length) {
    const probe = source(length);
    const { signal, seen } = start(probe);
    signal.next("signal");
    vi.runAllTimers();
    signal.complete();
    expect([seen.status, probe.isOpen, vi.getTimerCount()]).toEqual(["completed", false, 0]);
    return seen.values;
  }

  test("comes past the head start, and names the consumer and the loss", () => {
    const all = fullWarnings();
    expect(run(LONG)).toEqual(left);
    const message = new RegExp(`^concatMap .*past its head start.*${loss}.*toArray`);
    expect(all).toEqual([{ code: "EVENTS_LOST", message: expect.stringMatching(message) }]);
  });

  test("does not come within the head start, where nothing is lost", () => {
    const codes = warnings();
    expect([run(SHORT), codes]).toEqual([whole, []]);
  });

  test("does not come if the pause is over by then", () => {
    const codes = warnings();
    const { signal, seen } = start(source(LONG));
    vi.advanceTimersByTime(600);
    signal.next("signal");
    vi.runAllTimers();
    expect([seen.values, codes]).toEqual([[...range(LONG), ...whole.slice(SHORT)], []]);
  });

  test("does not come if the consumer itself is unsubscribed", () => {
    const [codes, probe] = [warnings(), source(LONG)];
    const { signal, seen } = start(probe);
    seen.leave();
    expect(probe).toMatchObject({ read: HEAD_START, isOpen: false });
    expect([codes, signal.observed, vi.getTimerCount()]).toEqual([[], false, 0]);
  });

  test("does not come for an asynchronous source, which RxJS would not have finished", async () => {
    const [codes, probe] = [warnings(), asyncSource(5)];
    const { signal, seen } = start(probe);
    await settle();
    expect(probe.read).toBe(1);
    signal.next("signal");
    await vi.runAllTimersAsync();
    seen.leave();
    expect(codes).toEqual([]);
  });

  test("does not come once the advice of its message is followed", () => {
    const codes = warnings();
    const { signal, seen } = start({
      events: source(LONG).events.pipe(rx.toArray(), rx.concatAll()),
    });
    signal.next("signal");
    vi.runAllTimers();
    expect([seen.values, codes]).toEqual([[...range(LONG), ...whole.slice(SHORT)], []]);
  });
});

function flattened(events, signal, flatten) {
  return signal.pipe(
    rx.startWith(undefined),
    flatten((event) => (event ? rx.of(event) : events)),
  );
}

test.each([
  ["take follows the consumer", rx.pipe(slow(1), rx.take(3)), "completed"],
  ["takeUntil follows the consumer", rx.pipe(stuck(), rx.takeUntil(rx.timer(5))), "completed"],
  ["the consumer fails", rx.concatMap(() => rx.NEVER.pipe(rx.timeout(5))), "failed"],
])("EVENTS_LOST does not come if %s", (_, consumer, status) => {
  const [codes, probe] = [warnings(), source()];
  const seen = watch(rx.merge(probe.events, rx.NEVER).pipe(consumer));
  vi.advanceTimersByTime(10);
  expect(probe).toMatchObject({ read: HEAD_START, isOpen: false });
  expect([seen.status, codes]).toEqual([status, []]);
});

test.each([
  ["a ReplaySubject that emits", () => new rx.ReplaySubject(), (later) => later.next("kept")],
  ["a BehaviorSubject that does not emit", () => new rx.BehaviorSubject("kept"), rx.noop],
])("EVENTS_LOST does not come for %s later in concat", (_, create, act) => {
  const [codes, later] = [warnings(), create()];
  const seen = watch(rx.concat(rx.range(LONG), later).pipe(slow(1)));
  act(later);
  vi.runAllTimers();
  expect([seen.values, codes]).toEqual([[...range(LONG), "kept"], []]);
});

describe.each([
  ["an array", (n) => rx.from([n])],
  ["range", (n) => rx.range(n, 1)],
  [
    "an iterable",
    (n) =>
      rx.from({
        *[Symbol.iterator]() {
          yield n;
        },
      }),
  ],
])("paused inner sources of %s", (_, inner) => {
  function start(consumer) {
    const messages = new rx.Subject();
    return { messages, seen: watch(messages.pipe(rx.mergeMap(inner), consumer)) };
  }

  const limited = (buffer) => rx.concatMap((n) => rx.timer(1).pipe(rx.mapTo(n)), { buffer });

  test("count toward DEMAND_LOST, whose message names withDemand", () => {
    const all = fullWarnings();
    const { messages, seen } = start(stuck());
    send(messages, 9990);
    expect(all).toEqual([]);
    send(messages, 20);
    const message = expect.stringMatching(/^concatMap .*withDemand/);
    expect(all).toEqual([{ code: "DEMAND_LOST", message }]);
    seen.leave();
    expect([messages.observed, vi.getTimerCount()]).toEqual([false, 0]);
  });

  test("lose nothing while they fit the buffer", async () => {
    const codes = warnings();
    const { messages, seen } = start(limited({ size: 10 }));
    send(messages, 10);
    await vi.runAllTimersAsync();
    expect([seen.values, seen.status, codes]).toEqual([range(10), "open", []]);
  });

  test("overflow the buffer, which fails after the events that it took", async () => {
    const codes = warnings();
    const { messages, seen } = start(limited({ size: 10 }));
    send(messages, 30);
    await settle();
    expect([codes, messages.observed]).toEqual([["BUFFER_OVERFLOW"], false]);
    await vi.runAllTimersAsync();
    expect(seen).toMatchObject({ values: range(11), reason: { code: "BUFFER_OVERFLOW" } });
  });

  test.each([
    ["keep-first", range(11)],
    ["keep-last", range(10, 90)],
  ])("are dropped by a buffer that may %s", async (overflow, kept) => {
    const codes = warnings();
    const { messages, seen } = start(limited({ size: 10, overflow }));
    send(messages, 100);
    messages.complete();
    await vi.runAllTimersAsync();
    expect(seen.values).toEqual(expect.arrayContaining(kept));
    // One event is at work, ten are in the buffer, and a single source may always stay paused.
    expect(seen.values.length).toBeLessThanOrEqual(12);
    expect([seen.status, codes]).toEqual(["completed", []]);
  });
});
