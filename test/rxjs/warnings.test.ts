import * as engine from "headgate";
import * as rx from "headgate/rxjs";
import * as stock from "rxjs";
import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { brisk, drain, slow, source, stuck, watch } from "../support/chains.js";
import { never, range } from "../support/events.js";
import { fullWarnings, warnings } from "../support/large.js";
import { settle } from "../support/time.js";

beforeEach(() => void vi.useFakeTimers());

/** A warning that starts by naming `what`, gives `advice`, and ends with a place in this file. */
const warning = (code, what, advice) => ({
  code,
  message: expect.stringMatching(
    new RegExp(`^${what} .*${advice}.*\\nIt was built at .*warnings\\.test\\.ts:\\d+:\\d+\\)?$`),
  ),
});

function send(subject, count) {
  for (let n = 0; n < count; n++) subject.next(n);
}

describe("DEMAND_LOST", () => {
  test.each([
    ["concatMap", () => rx.concatMap(never), 1],
    ["mergeMap", () => rx.mergeMap(never, 3), 3],
    ["concatMapTo", () => rx.concatMapTo(rx.NEVER), 1],
    ["mergeScan", () => rx.mergeScan(never, 0, 1), 1],
    ["zipWith", () => rx.zipWith(rx.NEVER), 0],
    ["asyncMap", () => rx.asyncMap(never, { concurrency: 1, window: 1 }), 1],
  ])("comes when 10,000 events wait at %s", (name, create, taken) => {
    const all = fullWarnings();
    const subject = new rx.Subject();
    watch(subject.pipe(create()));
    send(subject, taken + 9999);
    expect(all).toEqual([]);
    send(subject, 1);
    expect(all).toEqual([warning("DEMAND_LOST", name, '"headgate/rxjs".*withDemand')]);
  });

  test("comes for a sink of the engine too", async () => {
    const all = fullWarnings();
    void engine.forEach(stock.range(12_000), never);
    await settle();
    expect(all).toEqual([warning("DEMAND_LOST", "a Headgate stream", "set a buffer")]);
  });

  test("comes for an operator that hides its subscriber", () => {
    const codes = warnings();
    const hiding = (events) =>
      new rx.Observable((out) => events.subscribe({ next: (n) => out.next(n) }));
    watch(rx.range(12_000).pipe(hiding, stuck()));
    expect(codes).toEqual(["DEMAND_LOST"]);
  });

  test("does not come once that operator passes its subscriber on", () => {
    const codes = warnings();
    const probe = source();
    const passing = (events) =>
      new rx.Observable((out) => events.pipe(rx.map(String)).subscribe(out));
    watch(probe.events.pipe(passing, stuck()));
    expect([codes, probe.read]).toEqual([[], 1]);
  });

  test("does not come for a consumer that was given a buffer", () => {
    const codes = warnings();
    watch(stock.range(12_000).pipe(rx.concatMap(never, { buffer: { size: 20_000 } })));
    expect(codes).toEqual([]);
  });
});

describe("STALLED", () => {
  function sharedWith(...operators) {
    const use = (shared) => rx.merge(...operators.map((operator) => shared.pipe(operator)));
    return watch(source().events.pipe(rx.connect(use)));
  }

  function hubWith(...operators) {
    const hub = rx.broadcast(source().input);
    const branches = operators.map((it, i) => hub.branch({ name: `b${i}` }).pipe(it));
    return watch(rx.merge(...branches));
  }

  describe.each([
    ["a shared source", sharedWith, "connect", "Unsubscribe it"],
    ["a hub", hubWith, "a hub", '"b0".*your own branch, read it'],
  ])("of %s", (_, start, name, advice) => {
    test("comes once, after one branch has held another for 10 s", async () => {
      const all = fullWarnings();
      start(stuck(), rx.identity);
      await vi.advanceTimersByTimeAsync(9999);
      expect(all).toEqual([]);
      await vi.advanceTimersByTimeAsync(1);
      expect(all).toEqual([warning("STALLED", name, advice)]);
      await vi.advanceTimersByTimeAsync(120_000);
      // The consumer after a hub's branch is a place of its own, which warns after 60 s.
      expect(all.filter(({ message }) => message.startsWith(name))).toHaveLength(1);
    });

    test.each([
      ["the slow branch keeps taking events", [slow(3000), rx.identity]],
      ["no other branch waits", [stuck()]],
      ["every branch is full", [stuck(), stuck()]],
      ["the holder leaves in time", [rx.pipe(stuck(), rx.takeUntil(rx.timer(9000))), rx.count()]],
    ])("does not come within a minute if %s", async (_, operators) => {
      const codes = warnings();
      start(...operators);
      await vi.advanceTimersByTimeAsync(59_000);
      expect(codes).toEqual([]);
    });

    test("comes for a branch that stops after it has taken some", async () => {
      const codes = warnings();
      start(
        rx.concatMap((n) => (n < 3 ? rx.timer(1000) : rx.NEVER)),
        rx.identity,
      );
      await vi.advanceTimersByTimeAsync(25_000);
      expect(codes).toEqual(["STALLED"]);
    });

    test("has a timer that keeps no process alive, and goes with the last branch", async () => {
      const spies = ["setTimeout", "setInterval"].map((name) => vi.spyOn(globalThis, name));
      const seen = start(stuck(), rx.identity);
      await settle();
      const timers = spies.flatMap(({ mock }) => mock.results.map(({ value }) => value));
      for (const spy of spies) spy.mockRestore();
      expect(new Set(timers.map((timer) => timer.hasRef()))).toEqual(new Set([false]));
      seen.leave();
      await settle();
      expect(vi.getTimerCount()).toBe(0);
    });
  });

  test("comes for a group that holds the others", () => {
    const all = fullWarnings();
    const work = (group) => (group.key === 0 ? group.pipe(stuck()) : group);
    watch(
      source().events.pipe(
        rx.groupBy((n) => n % 2),
        rx.mergeMap(work),
      ),
    );
    vi.advanceTimersByTime(10_000);
    expect(all).toEqual([warning("STALLED", "groupBy", "timeout")]);
  });
});

describe("BUFFER_OVERFLOW", () => {
  const later = (n) => rx.timer(1000).pipe(rx.map(() => n));

  test.each([
    ["concatMap", (options) => rx.concatMap(later, options)],
    ["mergeMap", (options) => rx.mergeMap(later, 1, options)],
    ["asyncMap", (options) => rx.asyncMap(later, { concurrency: 1, window: 1, ...options })],
  ])("of %s comes at once, and its error after the backlog", async (name, create) => {
    const all = fullWarnings();
    const subject = new rx.Subject();
    const seen = watch(subject.pipe(create({ buffer: { size: 3 } })));
    send(subject, 5);
    expect(all).toEqual([warning("BUFFER_OVERFLOW", name, "3 events.*buffer.size")]);
    expect([subject.observed, seen.status]).toEqual([false, "open"]);
    await vi.runAllTimersAsync();
    expect(seen).toMatchObject({ values: range(4), reason: { code: "BUFFER_OVERFLOW" } });
  });

  test.each(["keep-first", "keep-last"])("does not come for a buffer that may %s", (overflow) => {
    const codes = warnings();
    watch(stock.range(9).pipe(rx.concatMap(never, { buffer: { size: 3, overflow } })));
    expect(codes).toEqual([]);
  });
});

describe.each([
  ["headgate/rxjs", rx],
  ["stock RxJS", stock],
])("EVENTS_LOST, with groups of %s,", (_, { groupBy, windowCount }) => {
  const gather = (group) => group.pipe(rx.toArray());

  test("comes for a group that waits for a slot, which loses what it does in RxJS", async () => {
    const all = fullWarnings();
    const groups = rx.range(9).pipe(
      groupBy((n) => n % 3),
      rx.concatMap(gather),
    );
    expect(await drain(groups)).toEqual([[0, 3, 6], [], []]);
    expect(all).toEqual([warning("EVENTS_LOST", "concatMap", "without a limit")]);
  });

  test("comes for a window that gets events while it waits", async () => {
    const codes = warnings();
    const windows = stock.range(4).pipe(
      windowCount(2),
      rx.concatMap((it) => gather(it).pipe(brisk())),
    );
    expect(await drain(windows)).toEqual([[0, 1], [], []]);
    expect(codes).toEqual(["EVENTS_LOST"]);
  });

  test("does not come for windows that get their slot in time", async () => {
    const codes = warnings();
    const windows = rx.range(5).pipe(windowCount(2), rx.concatMap(gather));
    expect([await drain(windows), codes]).toEqual([[[0, 1], [2, 3], [4]], []]);
  });
});

test("EVENTS_LOST does not come for groups that replay", async () => {
  const codes = warnings();
  const replaying = rx.groupBy((n) => n % 2, { connector: () => new rx.ReplaySubject() });
  const gathered = rx.concatMap((group) => group.pipe(rx.toArray()));
  const groups = await drain(rx.range(4).pipe(replaying, gathered));
  expect([groups.flat(), codes]).toEqual([[0, 2, 1, 3], []]);
});

describe("a place", () => {
  const overflowing = () => rx.concatMap(never, { buffer: { size: 1 } });

  function spyOnConsole() {
    const printed = vi.spyOn(console, "warn").mockImplementation(() => {});
    onTestFinished(() => printed.mockRestore());
    return printed;
  }

  test("warns once, however often its chain is subscribed", () => {
    const codes = warnings();
    const chain = stock.range(5).pipe(overflowing());
    for (let round = 0; round < 3; round++) watch(chain);
    expect(codes).toEqual(["BUFFER_OVERFLOW"]);
  });

  test("is printed once, however often its chain is built, and another is printed too", () => {
    const printed = spyOnConsole();
    for (let round = 0; round < 3; round++) watch(stock.range(5).pipe(overflowing()));
    expect(printed.mock.calls).toEqual([[expect.stringMatching(/^Headgate BUFFER_OVERFLOW: /)]]);
    watch(stock.range(5).pipe(rx.concatMap(never, { buffer: { size: 1 } })));
    expect(printed).toHaveBeenCalledTimes(2);
  });

  test("is not printed while there is a listener", () => {
    const [printed, codes] = [spyOnConsole(), warnings()];
    watch(stock.range(5).pipe(rx.concatMap(never, { buffer: { size: 1 } })));
    expect([printed.mock.calls, codes]).toEqual([[], ["BUFFER_OVERFLOW"]]);
  });
});

test("a long healthy stream has no warning, and leaves no timer", async () => {
  const codes = warnings();
  const total = rx.range(25_000).pipe(
    rx.connect((shared) => rx.zip(shared, shared.pipe(brisk()), (n) => n)),
    rx.groupBy((n) => n % 5),
    rx.mergeMap((group) => group.pipe(brisk())),
    rx.share(),
    brisk(),
    rx.count(),
  );
  expect([await drain(total), codes, vi.getTimerCount()]).toEqual([[25_000], [], 0]);
});
