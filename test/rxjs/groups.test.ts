import { createRequire } from "node:module";
import * as rx from "headgate/rxjs";
import * as stock from "rxjs";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { brisk, drain, slow, source, stuck, watch } from "../support/chains.js";
import { HEAD_START, HEAD_START_OF_LARGE } from "../support/chains.js";
import { range } from "../support/events.js";
import { bytes, warnings } from "../support/large.js";

const require = createRequire(import.meta.url);
/** RxJS's bundle shares no class with its modules. */
const secondCopy = require(
  require.resolve("rxjs/package.json").replace("package.json", "dist/bundles/rxjs.umd.js"),
);

beforeEach(() => void vi.useFakeTimers());

const inEach = (work) => rx.mergeMap((group) => group.pipe(work));
const sorted = (values) => values.toSorted((a, b) => a - b);

describe.each([
  ["groupBy", rx.groupBy((_) => "key")],
  ["window", rx.window(rx.NEVER)],
  ["windowCount", rx.windowCount(5000)],
  ["windowTime", rx.windowTime(60_000)],
  ["windowToggle", rx.windowToggle(rx.of(0), () => rx.NEVER)],
  ["windowWhen", rx.windowWhen(() => rx.NEVER)],
])("%s", (_, divide) => {
  test("keeps within 1000 events of slow work inside", () => {
    const probe = source();
    const seen = watch(probe.events.pipe(divide, inEach(slow(1))));
    vi.advanceTimersByTime(1200);
    expect(seen.values).toEqual(range(1200));
    expect(probe.read).toBeLessThanOrEqual(2201);
    seen.leave();
    expect([probe.isOpen, vi.getTimerCount()]).toEqual([false, 0]);
  });

  test.each([
    ["mergeAll", rx.mergeAll()],
    ["concatAll", rx.concatAll()],
    ["switchAll", rx.switchAll()],
  ])("pauses for a full consumer after %s", (_, flatten) => {
    const probe = source();
    watch(probe.events.pipe(divide, flatten, stuck()));
    expect(probe.read).toBe(HEAD_START);
  });

  test("holds about 16 MiB of large events", () => {
    const probe = source(2000, () => bytes);
    watch(probe.events.pipe(divide, inEach(stuck())));
    expect(probe.read).toBe(HEAD_START_OF_LARGE);
  });
});

test.each([
  ["100 groups", rx.groupBy((n) => n % 100)],
  ["small windows", rx.windowCount(10)],
])("%s share one head start", (_, divide) => {
  const probe = source();
  watch(probe.events.pipe(divide, inEach(stuck())));
  expect(probe.read).toBeLessThanOrEqual(1200);
});

test("one stuck group pauses the source, until it is left", async () => {
  const probe = source(6000);
  const impatient = rx.pipe(stuck(), rx.takeUntil(rx.timer(50)));
  const work = (group) => group.pipe(group.key === 0 ? impatient : rx.count());
  const seen = watch(
    probe.events.pipe(
      rx.groupBy((n) => n % 2),
      rx.mergeMap(work),
    ),
  );
  expect(probe.read).toBeLessThanOrEqual(2 * HEAD_START);
  await vi.advanceTimersByTimeAsync(50);
  expect(seen).toMatchObject({ values: [3000], status: "completed" });
});

test("slow work in many groups loses nothing, and keeps the order of each", async () => {
  const values = await drain(
    rx.range(3000).pipe(
      rx.groupBy((n) => n % 7),
      inEach(brisk()),
    ),
  );
  expect(sorted(values)).toEqual(range(3000));
  expect(values.filter((n) => n % 7 === 3)).toEqual(range(3000).filter((n) => n % 7 === 3));
});

test("windows that are gathered and saved one at a time pause the source", () => {
  const probe = source();
  const seen = watch(probe.events.pipe(rx.windowCount(10), inEach(rx.toArray()), slow(10)));
  vi.advanceTimersByTime(25);
  expect(seen.values).toEqual([range(10), range(10, 10)]);
  expect(probe.read).toBe(10 * HEAD_START);
});

test.each([
  ["BehaviorSubjects", (n) => new rx.BehaviorSubject(n)],
  ["Subjects", () => new rx.Subject()],
  ["ReplaySubjects", () => new rx.ReplaySubject(1)],
  ["views of BehaviorSubjects", (n) => new rx.BehaviorSubject(n).asObservable()],
  ["piped BehaviorSubjects", (n) => new rx.BehaviorSubject(n).pipe(rx.map(String))],
  ["Observables", (n) => rx.of(n)],
])("a stream of %s keeps its backpressure", (_, make) => {
  const probe = source(2000, make);
  const seen = watch(probe.events.pipe(slow(10)));
  vi.advanceTimersByTime(25);
  expect([seen.values.length, probe.read]).toEqual([2, 3]);
});

test("the second copy of RxJS is one", () => {
  expect(new secondCopy.Subject()).not.toBeInstanceOf(stock.Observable);
});

describe.each([
  ["headgate/rxjs", rx],
  ["stock RxJS", stock],
  ["a second copy of RxJS", secondCopy],
])("with groups of %s,", (_, { groupBy, windowCount, map }) => {
  const gather = (group) => group.pipe(rx.toArray());

  test("concatMap reads a group to its end", async () => {
    const groups = rx.range(3000).pipe(groupBy(() => "key"));
    expect(await drain(groups.pipe(rx.concatMap(gather)))).toEqual([range(3000)]);
  });

  test("concatMap reads window after window", async () => {
    const windows = rx.range(3000).pipe(windowCount(1200), rx.concatMap(gather));
    expect(await drain(windows)).toEqual([range(1200), range(1200, 1200), range(600, 2400)]);
  });

  test("concatAll reads windows that operators were applied to", async () => {
    const windows = rx.range(3000).pipe(windowCount(1200), map(gather), rx.concatAll());
    expect((await drain(windows)).flat()).toEqual(range(3000));
  });

  test("concatMap reads a group that comes wrapped in an object", async () => {
    const wrapped = rx.range(3000).pipe(
      groupBy(() => "key"),
      map((group) => ({ group })),
    );
    const all = wrapped.pipe(rx.concatMap(({ group }) => gather(group)));
    expect(await drain(all)).toEqual([range(3000)]);
  });

  test("concatMap awaits a promise of each window", async () => {
    const save = (window) => rx.lastValueFrom(gather(window));
    const windows = rx.range(3000).pipe(windowCount(5000), rx.concatMap(save));
    expect(await drain(windows)).toEqual([range(3000)]);
  });

  test("asyncMap reads every group", async () => {
    const groups = rx.range(3000).pipe(groupBy((n) => n % 2));
    const all = await drain(groups.pipe(rx.asyncMap(gather, { concurrency: 2 })));
    expect(sorted(all.flat())).toEqual(range(3000));
  });

  test("mergeMap with a slot for each group reads them all", async () => {
    const all = await drain(
      rx.range(3000).pipe(
        groupBy((n) => n % 3),
        rx.mergeMap(gather, 3),
      ),
    );
    expect(sorted(all.flat())).toEqual(range(3000));
  });
});

test.each([
  ["window", (lib, notifier) => lib.window(notifier)],
  ["windowWhen", (lib, notifier) => lib.windowWhen(() => notifier)],
  ["groupBy", (lib, notifier) => lib.groupBy(String, { duration: () => notifier })],
])("a notifier of %s that fails ends the chain as in RxJS", (_, divide) => {
  const [ours, theirs] = [rx, stock].map((lib) => {
    const [events, notifier] = [new stock.Subject(), new stock.Subject()];
    const seen = watch(events.pipe(divide(lib, notifier), lib.mergeAll()));
    events.next(1);
    notifier.error("boom");
    return [seen.values, seen.reason, events.observed];
  });
  expect(ours).toEqual(theirs);
  expect(ours).toEqual([[1], "boom", false]);
});

test("a paused source does not resume into a group that is ending", async () => {
  const groups = rx.groupBy((n) => n % 2, { duration: () => rx.timer(150) });
  const seen = watch(rx.range(2000).pipe(groups, rx.mergeMap(slow(2))));
  await vi.runAllTimersAsync();
  expect([sorted(seen.values), seen.status]).toEqual([range(2000), "completed"]);
});

test("a later window of window that is queued warns when it loses an event", () => {
  const codes = warnings();
  const [events, boundaries] = [new rx.Subject(), new rx.Subject()];
  const seen = watch(events.pipe(rx.window(boundaries), stuck()));
  boundaries.next(0);
  expect(codes).toEqual([]);
  events.next(1);
  expect(codes).toEqual(["EVENTS_LOST"]);
  seen.leave();
});

test("a queued window starts as in RxJS, although the next consumer is past its head start", async () => {
  warnings();
  const [ours, theirs] = [rx, stock].map((lib) => {
    const paired = (all) =>
      all.pipe(
        lib.window(all.pipe(lib.filter((n) => n % 1100 === 0))),
        lib.mergeMap((part) => lib.combineLatest([part, all]), 2),
      );
    return watch(lib.from(range(2500)).pipe(lib.connect(paired), slow(1)));
  });
  await vi.advanceTimersByTimeAsync(10_000);
  expect(ours).toMatchObject({ values: theirs.values, status: "completed" });
});
