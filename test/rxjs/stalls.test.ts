// Waits that no subscription shows: on a Subject, or on a promise.
import * as rx from "headgate/rxjs";
import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { asyncSource, brisk, HEAD_START, slow, source, stuck, watch } from "../support/chains.js";
import { never, range } from "../support/events.js";
import { fullWarnings, readAhead, warnings } from "../support/large.js";
import { settle } from "../support/time.js";

beforeEach(() => void vi.useFakeTimers());

const LENGTH = 3000;

/** As `watch`, but no source stays paused for the next test's "beforeExit". */
function start(chain) {
  const seen = watch(chain);
  onTestFinished(seen.leave);
  return seen;
}

/** Lets all work run, and then does what Node does when it has none left. */
async function runOutOfWork() {
  await turns();
  process.emit("beforeExit", 0);
  await turns();
}

async function turns() {
  for (let turn = 0; turn < 50; turn++) await settle();
}

const stalled = (problem, name = "concatMap") => ({
  code: "STALLED",
  message: expect.stringMatching(new RegExp(`^${name} .*${problem}.*\\nIt was built `)),
});

describe("when the process is about to exit,", () => {
  /** Holds every event until the source has sent its last. */
  function untilLast(events, waitFor) {
    const last = new rx.ReplaySubject(1);
    return events.pipe(
      rx.tap((n) => n === LENGTH - 1 && last.next(n)),
      waitFor(last.pipe(rx.take(1))),
    );
  }

  describe.each([
    ["a synchronous source", source],
    ["an asynchronous source", asyncSource],
  ])("%s that is held warns and runs on,", (_, create) => {
    test.each([
      ["a Subject", (last) => rx.concatMap((n) => last.pipe(rx.mapTo(n))), 1],
      [
        "a promise",
        (last) => rx.concatMap((n) => new Promise((done) => last.subscribe(() => done(n)))),
        1,
      ],
      ["a Subject in two slots", (last) => rx.mergeMap((n) => last.pipe(rx.mapTo(n)), 2), 2],
      [
        "a Subject in delayWhen",
        (last) =>
          rx.pipe(
            rx.delayWhen(() => last),
            brisk(),
          ),
        1001,
      ],
    ])("if its consumer waits for %s that it feeds", async (_, waitFor, read) => {
      const [all, probe] = [fullWarnings(), create(LENGTH)];
      const seen = start(untilLast(probe.events, waitFor));
      await turns();
      expect([probe.read, seen.values, all]).toEqual([read, [], []]);
      await runOutOfWork();
      expect(all).toEqual([stalled("deadlock.*runs on", "\\w+")]);
      expect(seen.values.sort((a, b) => a - b)).toEqual(range(LENGTH));
      expect([seen.status, probe.isOpen, vi.getTimerCount()]).toEqual(["completed", false, 0]);
    });
  });

  test("a source stops again at the limit of the queue, and the process may exit", async () => {
    const [codes, probe] = [warnings(), source()];
    const seen = start(probe.events.pipe(stuck({ buffer: { size: 50 } })));
    await runOutOfWork();
    expect([probe.read, seen.status, codes]).toEqual([51, "open", ["STALLED"]]);
    await runOutOfWork();
    expect([probe.read, seen.status, codes]).toEqual([51, "open", ["STALLED"]]);
    seen.leave();
    expect([probe.isOpen, vi.getTimerCount()]).toEqual([false, 0]);
  });

  test("a source that ran on pauses again once its consumer moves", async () => {
    const [codes, probe, ready] = [warnings(), source(), new rx.Subject()];
    const work = (n) => (n === 0 ? ready.pipe(rx.take(1)) : rx.NEVER);
    const signal = rx.tap((n) => n === 20 && ready.next(n));
    const seen = start(probe.events.pipe(signal, rx.concatMap(work)));
    await runOutOfWork();
    expect([seen.values, probe.read, codes]).toEqual([[20], 21, ["STALLED"]]);
  });

  test("a task that awaits a promise made before its event gets the result", async () => {
    const [codes, probe] = [warnings(), asyncSource(LENGTH)];
    const shared = probe.events.pipe(rx.share());
    const total = rx.lastValueFrom(shared.pipe(rx.count()));
    const seen = start(shared.pipe(rx.concatMap(async (n) => (await total) - n)));
    await runOutOfWork();
    expect(seen).toMatchObject({ values: range(LENGTH, 1).reverse(), status: "completed" });
    expect(codes).toEqual(["STALLED"]);
  });

  test.each([
    ["was unsubscribed", () => start(source().events.pipe(stuck())).leave()],
    ["cannot pause", () => start(rx.of(1, 2, 3).pipe(stuck()))],
    ["has ended within its head start", () => start(rx.merge([1, 2], [3]).pipe(stuck()))],
  ])("nothing is said of a source that %s", async (_, run) => {
    const codes = warnings();
    run();
    await runOutOfWork();
    expect(codes).toEqual([]);
  });

  test("one listener serves every consumer", () => {
    start(source().events.pipe(stuck()));
    const listeners = process.listenerCount("beforeExit");
    for (let n = 0; n < 20; n++) start(source().events.pipe(stuck()));
    expect(process.listenerCount("beforeExit")).toBe(listeners);
  });
});

describe("in a process that stays alive, STALLED", () => {
  test.each([
    ["concatMap", () => rx.concatMap(never), 1],
    ["mergeMap", () => rx.mergeMap(never, 3), 3],
    ["asyncMap", () => rx.asyncMap(never, { concurrency: 1, window: 1 }), 1],
    ["zipWith", () => rx.zipWith(rx.NEVER), 1001],
  ])("comes once when %s has held a source for 60 s", async (name, create, read) => {
    const [all, probe] = [fullWarnings(), source()];
    const seen = start(probe.events.pipe(create()));
    await vi.advanceTimersByTimeAsync(59_999);
    expect(all).toEqual([]);
    await vi.advanceTimersByTimeAsync(1);
    expect(all).toEqual([stalled("60 s with no progress", name)]);
    await vi.advanceTimersByTimeAsync(300_000);
    expect([all.length, probe.read, seen.status]).toEqual([1, read, "open"]);
  });

  test("comes once for each place, however often that is subscribed", () => {
    const codes = warnings();
    const chains = [rx.range(5).pipe(stuck()), rx.range(5).pipe(stuck())];
    for (const chain of [...chains, ...chains]) start(chain);
    vi.advanceTimersByTime(60_000);
    expect(codes).toEqual(["STALLED", "STALLED"]);
  });

  test("counts from the last progress", () => {
    const codes = warnings();
    start(source().events.pipe(rx.concatMap((n) => (n === 0 ? rx.timer(45_000) : rx.NEVER))));
    vi.advanceTimersByTime(104_000);
    expect(codes).toEqual([]);
    vi.advanceTimersByTime(4000);
    expect(codes).toEqual(["STALLED"]);
  });

  test.each([
    ["finishes an event every 55 s", () => source().events.pipe(slow(55_000))],
    ["works off a head start", () => rx.merge(source().events, rx.NEVER).pipe(slow(55_000))],
    ["has work that emits", () => source().events.pipe(rx.concatMap(() => rx.interval(55_000)))],
    ["holds no source", () => rx.of(1, 2, 3).pipe(stuck())],
    ["has lost its source", () => source().events.pipe(rx.takeUntil(rx.timer(30_000)), stuck())],
  ])("does not come for a consumer that %s", (_, create) => {
    const codes = warnings();
    start(create());
    vi.advanceTimersByTime(600_000);
    expect(codes).not.toContain("STALLED");
  });

  test("has a timer that keeps no process alive, and goes on unsubscription", () => {
    const [codes, spy] = [warnings(), vi.spyOn(globalThis, "setInterval")];
    const seen = start(source().events.pipe(stuck()));
    const timers = spy.mock.results.map(({ value }) => value);
    spy.mockRestore();
    expect(timers.map((timer) => timer.hasRef())).toEqual([false]);
    vi.advanceTimersByTime(59_000);
    seen.leave();
    expect([vi.getTimerCount(), codes]).toEqual([0, []]);
  });
});

describe.each([
  ["firstValueFrom", (events) => rx.firstValueFrom(events.pipe(rx.skipWhile((n) => n < 2000)))],
  ["lastValueFrom", (events) => rx.lastValueFrom(events.pipe(rx.takeWhile((n) => n <= 2000)))],
])("%s of a shared source", (_, promiseOfLate) => {
  function share() {
    const probe = asyncSource();
    return { probe, shared: probe.events.pipe(rx.share()) };
  }

  /** Makes a promise that is still open when the test ends. */
  const abandon = (events) => {
    const end = new rx.Subject();
    promiseOfLate(events.pipe(rx.takeUntil(end))).catch(rx.noop);
    onTestFinished(() => end.next(0));
  };

  test("excuses the consumer during whose event it was made, until it settles", async () => {
    const [codes, { probe, shared }] = [warnings(), share()];
    const work = (n) => (n === 0 ? settle().then(() => promiseOfLate(shared)) : never());
    const seen = start(shared.pipe(rx.concatMap(work)));
    await turns();
    expect([seen.values, codes]).toEqual([[2000], []]);
    expect(probe.read).toBeGreaterThan(2000);
    expect(probe.read).toBeLessThan(2010);
  });

  test("does not excuse a consumer that took its event later", async () => {
    const { probe, shared } = share();
    abandon(shared);
    start(shared.pipe(stuck()));
    expect(await readAhead(probe)).toBe(HEAD_START);
  });

  test("does not excuse a consumer that has gone on to its next event", async () => {
    const { probe, shared } = share();
    const work = (n) => (n === 0 ? Promise.resolve().then(() => abandon(shared)) : never());
    start(shared.pipe(rx.concatMap(work)));
    expect(await readAhead(probe)).toBe(HEAD_START + 1);
  });

  test("does not excuse the consumer of another source", async () => {
    const [held, other] = [share(), share()];
    start(held.shared.pipe(rx.concatMap(() => promiseOfLate(other.shared).then(never))));
    await turns();
    expect(held.probe.read).toBe(HEAD_START);
    expect(other.probe.read).toBeGreaterThan(2000);
  });

  test("does not excuse the groups of the chain that it ends", () => {
    const probe = source();
    const groups = rx.groupBy((n) => n % 300);
    abandon(probe.events.pipe(groups, rx.mergeMap(stuck())));
    expect(probe.read).toBeGreaterThan(1000);
    expect(probe.read).toBeLessThanOrEqual(300 + HEAD_START);
  });
});

describe.each([
  ["a synchronous source", (jobs) => jobs],
  [
    "an asynchronous source",
    async function* (jobs) {
      yield* jobs;
    },
  ],
])("views of Subjects as the events of %s", (_, toInput) => {
  test.each([
    ["bare", (view) => view],
    ["piped", (view) => view.pipe(rx.map(String))],
  ])("keep backpressure when they are %s", async (_, dress) => {
    const [codes, subjects] = [warnings(), []];
    const probe = source(LENGTH, (n) => dress((subjects[n] = new rx.Subject()).asObservable()));
    const seen = start(rx.from(toInput(probe.input)).pipe(rx.concatAll()));
    await settle();
    expect(probe.read).toBe(1);
    subjects[0].next("done");
    subjects[0].complete();
    await settle();
    expect([seen.values, probe.read, codes]).toEqual([["done"], 2, []]);
  });
});
