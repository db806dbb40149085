import * as rx from "headgate/rxjs";
import * as stock from "rxjs";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { asyncSource, brisk, drain, HEAD_START, slow } from "../support/chains.js";
import { source, stuck, watch } from "../support/chains.js";
import { range } from "../support/events.js";
import { warnings } from "../support/large.js";
import { settle } from "../support/time.js";

beforeEach(() => void vi.useFakeTimers());

const LENGTH = 3000;

const observerOf = (out) => ({
  next: (event) => out.next(event),
  error: (reason) => out.error(reason),
  complete: () => out.complete(),
});

// Operators as other packages write them. Each passes its events on, and hides its consumer.
const plain = (events) => new stock.Observable((out) => events.subscribe(observerOf(out)));
const sharing = (events) => events.pipe(stock.share());
const late = (events) =>
  new stock.Observable((out) => {
    const timer = setTimeout(() => out.add(events.subscribe(observerOf(out))), 5);
    return () => clearTimeout(timer);
  });
const retrying = (events) =>
  new stock.Observable((out) => {
    const again = () => out.add(events.subscribe(observerOf(out)));
    const error = () => out.add(stock.timer(5).subscribe(again));
    return events.subscribe({ ...observerOf(out), error });
  });

/** Long enough for an operator to subscribe, and too short for `slow(100)` to finish an event. */
const warmUp = () => vi.advanceTimersByTimeAsync(10).then(settle);

describe.each([
  ["a plain observer", plain],
  ["a stock share inside", sharing],
  ["a late subscription", late],
])("around an operator with %s,", (_, operator) => {
  const wrapped = rx.withDemand(operator);

  test("demand is lost without it", async () => {
    const probe = source(LENGTH);
    watch(probe.events.pipe(operator, stuck()));
    await warmUp();
    expect(probe.read).toBe(LENGTH);
  });

  test("an asynchronous source is read on demand, and closed", async () => {
    const probe = asyncSource();
    const seen = watch(probe.events.pipe(wrapped, slow(100)));
    await vi.advanceTimersByTimeAsync(250);
    expect([seen.values, probe.read, probe.isOpen]).toEqual([[0, 1], 3, true]);
    seen.leave();
    await settle();
    expect([probe.read, probe.isOpen, vi.getTimerCount()]).toEqual([3, false, 0]);
  });

  test("a synchronous source has a head start, and is closed", async () => {
    const [codes, probe] = [warnings(), source()];
    const seen = watch(probe.events.pipe(wrapped, stuck()));
    await warmUp();
    expect(probe).toMatchObject({ read: HEAD_START, isOpen: true });
    seen.leave();
    await settle();
    expect(probe).toMatchObject({ read: HEAD_START, isOpen: false });
    expect([codes, vi.getTimerCount()]).toEqual([[], 0]);
  });

  test("every event and the completion get through, with no warning", async () => {
    const codes = warnings();
    const seen = watch(rx.range(12_000).pipe(wrapped, slow(1)));
    vi.advanceTimersByTime(13_000);
    expect([seen.values, seen.status, codes]).toEqual([range(12_000), "completed", []]);
  });

  test("an error of the source gets through after a pause", async () => {
    async function* failing() {
      yield* range(3);
      throw "broken";
    }
    const seen = watch(rx.from(failing()).pipe(wrapped, slow()));
    await vi.runAllTimersAsync();
    expect(seen).toMatchObject({ values: range(3), status: "failed", reason: "broken" });
  });

  test("a consumer that fails closes the source", async () => {
    const probe = asyncSource();
    const fail = rx.concatMap((n) => (n < 2 ? rx.timer(1) : Promise.reject("broken")));
    const seen = watch(probe.events.pipe(wrapped, fail));
    await warmUp();
    expect([seen.reason, probe.read, probe.isOpen]).toEqual(["broken", 3, false]);
  });

  test("nothing pauses with no consumer", () => {
    const seen = watch(rx.range(LENGTH).pipe(wrapped));
    vi.advanceTimersByTime(5);
    expect([seen.values, seen.status]).toEqual([range(LENGTH), "completed"]);
  });
});

test("an operator that is left before it subscribes reads nothing", () => {
  const probe = source();
  watch(probe.events.pipe(rx.withDemand(late), stuck())).leave();
  expect([probe.read, vi.getTimerCount()]).toEqual([0, 0]);
});

test("demand reaches the second subscription of an operator that resubscribes", async () => {
  const probe = asyncSource();
  const attempts = [rx.concat(rx.of("first"), rx.throwError("broken")), probe.events];
  const flaky = rx.defer(() => attempts.shift());
  const seen = watch(flaky.pipe(rx.withDemand(retrying), slow(100)));
  await vi.advanceTimersByTimeAsync(350);
  expect([seen.values, probe.read]).toEqual([["first", 0, 1], 3]);
  seen.leave();
  await settle();
  expect([probe.isOpen, vi.getTimerCount()]).toEqual([false, 0]);
});

describe.each([
  ["a plain observer", plain],
  ["a late subscription", late],
])("of two subscribers of an operator with %s,", (_, operator) => {
  describe.each([
    ["a synchronous", source, HEAD_START],
    ["an asynchronous", asyncSource, 1],
  ])("a stuck one holds only its own run of %s source,", (_, create, read) => {
    test.each([
      ["comes first, and the other is a consumer", 0, brisk()],
      ["comes second, and the other is a consumer", 1, brisk()],
      ["comes first, and the other is none", 0, rx.identity],
      ["comes second, and the other is none", 1, rx.identity],
    ])("if it %s", async (_, held, other) => {
      const probes = [create(LENGTH), create(LENGTH)];
      const unused = [...probes];
      const chain = rx.defer(() => unused.shift().events).pipe(rx.withDemand(operator));
      const seen = probes.map((_, i) => watch(chain.pipe(i === held ? stuck() : other)));
      await warmUp();
      for (let turn = 0; turn < 50; turn++) await settle();
      expect(seen[1 - held]).toMatchObject({ values: range(LENGTH), status: "completed" });
      expect(probes[held]).toMatchObject({ read, isOpen: true });
      seen[held].leave();
    });
  });
});

test("a share inside runs at the pace of its slowest subscriber, until that leaves", async () => {
  const probe = asyncSource(50);
  const shared = probe.events.pipe(rx.withDemand(sharing));
  const [fast, slowest] = [watch(shared), watch(shared.pipe(slow(100)))];
  await vi.advanceTimersByTimeAsync(250);
  expect([fast.values, slowest.values, probe.read]).toEqual([[0, 1, 2], [0, 1], 3]);
  slowest.leave();
  await settle();
  expect([fast.values, fast.status, vi.getTimerCount()]).toEqual([range(50), "completed", 0]);
});

test("one wrapped operator paces each source that it is applied to by itself", async () => {
  const wrapped = rx.withDemand(plain);
  const held = source();
  const seen = watch(held.events.pipe(wrapped, stuck()));
  expect(await drain(rx.range(LENGTH).pipe(wrapped, brisk()))).toEqual(range(LENGTH));
  expect(held.read).toBe(HEAD_START);
  seen.leave();
});

test("a subscription of the operator to something else is not paused", () => {
  const [main, side] = [source(), source(LENGTH)];
  const withSide = (events) =>
    new stock.Observable((out) => {
      out.add(events.subscribe(observerOf(out)));
      out.add(side.events.subscribe());
    });
  watch(main.events.pipe(rx.withDemand(withSide), stuck())).leave();
  expect([main.read, side.read]).toEqual([HEAD_START, LENGTH]);
});

test("an error of the operator itself gets through, and closes the source", async () => {
  const probe = asyncSource();
  const strict = (events) =>
    new stock.Observable((out) => events.subscribe((n) => (n < 2 ? out.next(n) : out.error("no"))));
  const seen = watch(probe.events.pipe(rx.withDemand(strict), slow()));
  await vi.runAllTimersAsync();
  expect(seen).toMatchObject({ values: [0, 1], reason: "no" });
  expect(probe).toMatchObject({ read: 3, isOpen: false });
});

test.each([[undefined], [null], ["share"], [{}], [rx.EMPTY]])("%o is no operator", (operator) => {
  const message = expect.stringMatching(/operator.* a function/);
  expect(() => rx.withDemand(operator)).toThrow(
    expect.objectContaining({ code: "INVALID_OPTION", message }),
  );
});
