import { forEach } from "headgate";
import * as rx from "headgate/rxjs";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { asyncSource, brisk, drain, HEAD_START, HEAD_START_OF_LARGE } from "../support/chains.js";
import { iterable, slow, source, stuck, watch } from "../support/chains.js";
import { range } from "../support/events.js";
import { bytes, MIB, readAhead, warnings } from "../support/large.js";
import { settle } from "../support/time.js";

beforeEach(() => void vi.useFakeTimers());

const LENGTH = 3000;

/** The simplest operator that is not straight. */
const timed = rx.takeUntil(rx.NEVER);
const inner = (flatten) => (events) => rx.of(events).pipe(flatten);

function expectTeardown(seen, probe) {
  const { read } = probe;
  seen.leave();
  expect([probe.read, probe.isOpen, vi.getTimerCount()]).toEqual([read, false, 0]);
}

/** Counts the events that a chain sends to a consumer that is stuck. */
function sentBy(events) {
  const sent = vi.fn();
  watch(events.pipe(rx.tap(sent), stuck())).leave();
  return sent.mock.calls.length;
}

describe.each([
  ["before concat", (events) => rx.concat(events, rx.NEVER)],
  ["before merge", (events) => rx.merge(events, rx.NEVER)],
  ["before race", (events) => rx.race(events, rx.NEVER)],
  ["before combineLatest", (events) => rx.combineLatest([rx.of(0), events], (_, event) => event)],
  ["before withLatestFrom", rx.withLatestFrom(rx.of(0), (event) => event)],
  ["before takeUntil", timed],
  ["before skipUntil", rx.skipUntil(rx.of(0))],
  ["before throttle", rx.throttle(() => rx.of(0))],
  ["before retry", rx.retry(1)],
  ["before switchMap", rx.switchMap((event) => rx.of(event))],
  ["before exhaustMap", rx.exhaustMap((event) => rx.of(event))],
  ["before mergeMap", rx.mergeMap((event) => rx.of(event))],
  ["between straight operators", rx.pipe(rx.map(rx.identity), timed, rx.map(rx.identity))],
  ["before three such operators", rx.pipe(timed, rx.mergeWith(rx.NEVER), timed)],
  ["inside mergeAll", inner(rx.mergeAll())],
  ["inside concatAll", inner(rx.concatAll())],
  ["inside switchAll", inner(rx.switchAll())],
  ["inside exhaustAll", inner(rx.exhaustAll())],
])("a source %s", (_, operator) => {
  test.each([
    ["1000 events", (n) => n, HEAD_START],
    ["16 MiB", () => bytes, HEAD_START_OF_LARGE],
  ])("runs until more than %s wait, if it is synchronous", (_, make, read) => {
    const probe = source(LENGTH, make);
    const seen = watch(probe.events.pipe(operator, stuck()));
    expect(probe).toMatchObject({ read, isOpen: true });
    expectTeardown(seen, probe);
  });

  test("pauses at once, if it is asynchronous", async () => {
    const probe = asyncSource();
    const seen = watch(probe.events.pipe(operator, stuck()));
    await settle();
    seen.leave();
    await settle();
    expect(probe).toMatchObject({ read: 1, isOpen: false });
  });
});

test.each([
  ["events", (n) => n, HEAD_START, 501],
  ["bytes", () => bytes, HEAD_START_OF_LARGE, 9],
])("a source resumes when half of its head start in %s is free", (_, make, ahead, half) => {
  const probe = source(LENGTH, make);
  const seen = watch(probe.events.pipe(timed, slow(10)));
  for (const round of [0, 1]) {
    vi.advanceTimersByTime(10 * (half - 1));
    expect(probe.read).toBe(ahead + round * half);
    vi.advanceTimersByTime(10);
    expect(probe.read).toBe(ahead + (round + 1) * half);
  }
  expect(seen.values.length).toBe(2 * half);
  expectTeardown(seen, probe);
});

test("a source that would have 1000 events waiting is read to its end at once", () => {
  const probe = source(1001);
  const seen = watch(probe.events.pipe(timed, stuck()));
  expect(probe).toMatchObject({ read: 1001, isOpen: false });
  seen.leave();
});

test.each([
  ["map", rx.map(String)],
  ["filter", rx.filter(() => true)],
  ["scan", rx.scan((sum, n) => sum + n)],
  ["take", rx.take(LENGTH)],
  ["timestamp", rx.timestamp()],
  ["defer", (events) => rx.defer(() => events)],
  ["iif", (events) => rx.iif(() => true, events, rx.EMPTY)],
  ["using", (events) => rx.using(rx.noop, () => events)],
  ["timeout", rx.timeout(1000)],
  ["meter", rx.meter("straight")],
])("a straight chain with %s pauses at once", (_, operator) => {
  const probe = source();
  const seen = watch(probe.events.pipe(operator, slow(10)));
  expect(probe.read).toBe(1);
  vi.advanceTimersByTime(25);
  expect([seen.values.length, probe.read]).toEqual([2, 3]);
  expectTeardown(seen, probe);
});

describe.each([
  ["an async iterable", (input) => rx.from(lazily(input))],
  ["a source on asyncScheduler", (input) => rx.scheduled(input, rx.asyncScheduler)],
  ["a source on asapScheduler", (input) => rx.scheduled(input, rx.asapScheduler)],
  ["toObservable", (input) => rx.toObservable(input)],
])("%s", (_, create) => {
  async function readBefore(operator) {
    const probe = iterable(LENGTH);
    const seen = watch(create(probe.input).pipe(operator));
    // A scheduler takes a turn for each event.
    for (let before = -1; probe.read > before;) {
      before = probe.read;
      await vi.advanceTimersByTimeAsync(200);
      await settle();
    }
    seen.leave();
    return probe.read;
  }

  test("has no head start", async () => {
    expect(await readBefore(rx.pipe(timed, stuck()))).toBe(1);
  });

  test.each([
    ["share", rx.pipe(rx.share(), stuck()), HEAD_START],
    ["groupBy", rx.pipe(rx.groupBy(rx.noop), rx.mergeMap(stuck())), HEAD_START],
    ["zip", rx.zipWith(rx.NEVER), 1001],
    ["delay", rx.pipe(rx.delay(50_000), stuck()), 1001],
  ])("gets one from %s", async (_, operator, read) => {
    expect(await readBefore(operator)).toBe(read);
  });
});

async function* lazily(input) {
  yield* input;
}

test("a source on queueScheduler is synchronous, and has a head start", () => {
  expect(sentBy(rx.range(0, LENGTH, rx.queueScheduler).pipe(timed))).toBe(HEAD_START);
});

test("pages behind switchMap are not fetched ahead", async () => {
  const fetched = [];
  async function* pages(query) {
    for (let page = 0; page < 100; page++) {
      fetched.push(query + page);
      yield query + page;
    }
  }
  const queries = new rx.BehaviorSubject("a");
  const seen = watch(queries.pipe(rx.switchMap(pages), slow(10)));
  await vi.advanceTimersByTimeAsync(25);
  expect([seen.values.join(), fetched.join()]).toEqual(["a0,a1", "a0,a1,a2"]);
  queries.next("b");
  await vi.advanceTimersByTimeAsync(20);
  expect([seen.values.join(), fetched.join()]).toEqual(["a0,a1,a2,b0", "a0,a1,a2,b0,b1"]);
  seen.leave();
});

describe("a collection in memory", () => {
  const clear = (collection) => collection.clear();
  const empty = (array) => (array.length = 0);
  const toMap = (items) => new Map(items.entries());
  const values = (collection) => collection.values();

  /** How to make each of some items, how to spoil it, and what to read of it. */
  const collections = [
    ["an array", (items) => [...items], empty, rx.identity],
    ["an array-like", (items) => ({ ...items, length: items.length }), empty, rx.identity],
    ["a Set", (items) => new Set(items), clear, rx.identity],
    ["a Map", toMap, clear, rx.identity],
    ["an array's iterator", (items) => [...items], empty, values],
    ["a Set's iterator", (items) => new Set(items), clear, values],
    ["a Map's iterator", toMap, clear, values],
  ];
  const typed = ["a typed array", (it) => Uint16Array.from(it), (it) => it.fill(0), rx.identity];

  test.each([...collections, typed])("is not limited in events, if %s", (_, make, __, view) => {
    const codes = warnings();
    const events = rx.from(view(make(range(12_000))));
    expect([sentBy(events.pipe(timed)), codes]).toEqual([12_000, []]);
  });

  test.each(collections)("is limited in bytes, if %s", (name, make, _, view) => {
    const items = range(24).map(() => new Uint8Array(MIB));
    // The entry around each item of a Map weighs a little too.
    const sent = name === "a Map" ? HEAD_START_OF_LARGE - 1 : HEAD_START_OF_LARGE;
    expect(sentBy(rx.from(view(make(items))).pipe(timed))).toBe(sent);
  });

  describe.each([
    ["", []],
    [" on queueScheduler", [rx.queueScheduler]],
  ])("that is paused%s gives what it held at subscription,", (_, scheduler) => {
    test.each([...collections, typed])("if %s", (_, make, spoil, view) => {
      const collection = make(range(4, 1));
      const sent = vi.fn();
      const seen = watch(rx.from(view(collection), ...scheduler).pipe(rx.tap(sent), slow()));
      expect(sent).toHaveBeenCalledOnce();
      spoil(collection);
      vi.runAllTimers();
      expect([seen.values, seen.status]).toEqual([
        Array.from(view(make(range(4, 1)))),
        "completed",
      ]);
    });
  });

  test("gives a later subscriber what it holds by then", () => {
    const items = [1, 2, 3];
    const chain = rx.from(items).pipe(slow());
    const first = watch(chain);
    items.splice(0, 3, 4, 5);
    const second = watch(chain);
    vi.runAllTimers();
    expect([first.values.join(), second.values.join()]).toEqual(["1,2,3", "4,5"]);
  });
});

describe("a head start takes at most half of a buffer", () => {
  test.each([
    [{ size: 100 }, (n) => n, 50],
    [{ size: 100, overflow: "keep-last" }, (n) => n, 50],
    [{ size: 1 }, (n) => n, 1],
    [{ size: 100, maxBytes: 8 * MIB }, () => bytes, 4],
    [{ size: 20_000 }, (n) => n, 1001],
  ])("of %o", (buffer, make, waiting) => {
    const probe = source(LENGTH, make);
    const seen = watch(probe.events.pipe(timed, stuck({ buffer })));
    expect(probe.read).toBe(1 + waiting);
    expectTeardown(seen, probe);
  });

  test.each(["error", "keep-first", "keep-last"])(
    "so one with overflow %s loses nothing",
    async (overflow) => {
      const codes = warnings();
      const save = rx.concatMap(async (n) => n, { buffer: { size: 10, overflow } });
      expect([await drain(rx.from(range(200)).pipe(timed, save)), codes]).toEqual([range(200), []]);
    },
  );
});

describe("a full consumer does not pause", () => {
  function expectAllRead(events, probe) {
    const seen = watch(events.pipe(rx.startWith("fills the consumer"), stuck()));
    expect(probe).toMatchObject({ read: LENGTH, isOpen: false });
    seen.leave();
  }

  test.each([
    ["takeUntil", (input) => rx.takeUntil(input.pipe(rx.skip(LENGTH - 1)))],
    ["skipUntil", (input) => rx.skipUntil(input.pipe(rx.skip(LENGTH - 1)))],
    ["buffer", (input) => rx.buffer(input)],
    ["bufferToggle", (input) => rx.bufferToggle(input, () => rx.of(0))],
    ["sample", (input) => rx.sample(input)],
    ["distinct", (input) => rx.distinct(undefined, input)],
    ["window", (input) => rx.pipe(rx.window(input), rx.map(String))],
    [
      "windowToggle",
      (input) =>
        rx.pipe(
          rx.windowToggle(input, () => rx.of(0)),
          rx.map(String),
        ),
    ],
    ["audit", (input) => rx.audit(() => input.pipe(rx.skip(LENGTH - 1)))],
    ["debounce", (input) => rx.debounce(() => input.pipe(rx.skip(LENGTH - 1)))],
    ["throttle", (input) => rx.throttle(() => input.pipe(rx.skip(LENGTH - 1)))],
    ["delayWhen", (input) => rx.delayWhen(() => input.pipe(rx.skip(LENGTH - 1)))],
    ["withLatestFrom", (input) => rx.withLatestFrom(input)],
  ])("the other input of %s", (_, create) => {
    const probe = source(LENGTH);
    expectAllRead(new rx.BehaviorSubject(0).pipe(create(probe.events)), probe);
  });

  const isLast = (n) => n === LENGTH - 1;

  test.each([
    ["toArray", rx.toArray()],
    ["count", rx.count()],
    ["reduce", rx.reduce((sum, n) => sum + n)],
    ["min", rx.min()],
    ["max", rx.max()],
    ["last", rx.last()],
    ["takeLast", rx.takeLast(2)],
    ["every", rx.every(() => true)],
    ["first", rx.first(isLast)],
    ["find", rx.find(isLast)],
    ["findIndex", rx.findIndex(isLast)],
    ["single", rx.single(isLast)],
    ["elementAt", rx.elementAt(LENGTH - 1)],
    ["sequenceEqual", rx.sequenceEqual(rx.range(LENGTH))],
    ["ignoreElements", rx.ignoreElements()],
    ["forkJoin", (events) => rx.forkJoin([events])],
  ])("a source before %s", (_, operator) => {
    const probe = source(LENGTH);
    expectAllRead(probe.events.pipe(operator), probe);
  });
});

describe("a paused source does not resume", () => {
  /** A consumer that finishes its events only once `release` is called. */
  function latch() {
    const released = new rx.AsyncSubject();
    return { consumer: rx.concatMap(() => released), release: () => released.complete() };
  }

  test("inside a replay, though its consumer gets room there", () => {
    const probe = source(LENGTH);
    const { consumer, release } = latch();
    const replayed = rx.timer(1).pipe(rx.mergeMapTo(probe.events), rx.shareReplay());
    watch(replayed.pipe(consumer));
    vi.advanceTimersByTime(1);
    expect(probe.read).toBe(HEAD_START);
    const late = watch(replayed.pipe(rx.tap(release)));
    vi.runAllTimers();
    expect([late.values, late.status]).toEqual([range(LENGTH), "completed"]);
  });

  test("inside a window's next, though its consumer gets room there", () => {
    const [probe, live] = [source(LENGTH), new rx.Subject()];
    const { consumer, release } = latch();
    const sizes = [];
    const read = (window) => {
      window.pipe(rx.count()).subscribe((size) => sizes.push(size));
      return window.pipe(rx.tap((event) => event === "release" && release()));
    };
    const windows = rx.merge(live, probe.events).pipe(rx.windowCount(HEAD_START + 1));
    watch(windows.pipe(rx.mergeMap(read), consumer));
    expect(probe.read).toBe(HEAD_START);
    live.next("release");
    live.complete();
    vi.runAllTimers();
    expect(sizes).toEqual([HEAD_START + 1, HEAD_START + 1, LENGTH + 1 - 2 * (HEAD_START + 1)]);
  });
});

describe.each([
  ["a share", rx.share()],
  ["a window", rx.pipe(rx.windowCount(7), rx.mergeAll())],
  ["a group", rx.pipe(rx.groupBy(rx.noop), rx.mergeAll())],
])("events that grow after %s", (_, operator) => {
  const grow = rx.map(() => bytes);

  test("are weighed where they wait", () => {
    const probe = source();
    const seen = watch(probe.events.pipe(operator, grow, stuck()));
    expect(probe.read).toBe(HEAD_START_OF_LARGE);
    expectTeardown(seen, probe);
  });

  test("do not overflow an operator", async () => {
    const codes = warnings();
    const total = rx.range(300).pipe(operator, grow, brisk(), rx.count());
    expect([await drain(total), codes]).toEqual([[300], []]);
  });

  test("do not overflow a sink of the engine", async () => {
    const codes = warnings();
    let saved = 0;
    await forEach(rx.range(300).pipe(operator, grow), () => settle().then(() => saved++));
    expect([saved, codes]).toEqual([300, []]);
  });
});

describe.each([
  ["delay", rx.delay(1)],
  ["observeOn", rx.observeOn(rx.asyncScheduler)],
])("the events that are due from %s", (_, operator) => {
  test("grow only as far as the head start, and all arrive before an error", async () => {
    const codes = warnings();
    let grown = 0;
    const events = rx.concat(
      rx.range(300),
      rx.timer(5).pipe(rx.mergeMap(() => rx.throwError(() => "late"))),
    );
    const grow = rx.map(() => (grown++, bytes));
    const seen = watch(events.pipe(operator, grow, slow(10)));
    await vi.advanceTimersByTimeAsync(9);
    expect(grown).toBe(HEAD_START_OF_LARGE);
    await vi.runAllTimersAsync();
    expect([grown, seen.reason, codes]).toEqual([300, "late", []]);
  });

  test("do not overflow a small buffer", async () => {
    const save = rx.concatMap((n) => rx.timer(5).pipe(rx.mapTo(n)), { buffer: { size: 10 } });
    const seen = watch(rx.range(LENGTH).pipe(operator, save));
    await vi.runAllTimersAsync();
    expect(seen).toMatchObject({ values: range(LENGTH), status: "completed" });
  });

  test("reach the buffer if their source cannot pause", async () => {
    const codes = warnings();
    watch(rx.of(...range(20)).pipe(operator, stuck({ buffer: { size: 10 } })));
    await vi.advanceTimersByTimeAsync(5);
    expect(codes).toEqual(["BUFFER_OVERFLOW"]);
  });

  test("are let go with the subscription", async () => {
    const probe = source();
    const seen = watch(probe.events.pipe(operator, rx.mapTo(bytes), stuck()));
    await vi.advanceTimersByTimeAsync(5);
    expectTeardown(seen, probe);
  });
});

test.each([
  ["at once", rx.identity, 100],
  ["later", rx.pipe(rx.windowCount(3), rx.mergeMap(brisk())), 2000],
])(
  "a source of the engine pauses for events that get past ignoreElements %s",
  async (_, before, most) => {
    const probe = asyncSource();
    const passOn = (events) =>
      new rx.Observable((out) =>
        events
          .pipe(rx.tap({ next: (n) => n >= 50 && out.next(n) }), rx.ignoreElements())
          .subscribe(out),
      );
    const seen = watch(rx.toObservable(probe.input).pipe(before, passOn, stuck()));
    await readAhead(probe);
    expect(probe.read).toBeGreaterThan(50);
    expect(probe.read).toBeLessThanOrEqual(most);
    seen.leave();
  },
);

describe.each([
  ["a generator", () => source(LENGTH).events.pipe(timed)],
  ["an array", () => rx.from(range(LENGTH)).pipe(timed)],
  ["a share", () => rx.range(LENGTH).pipe(rx.share())],
])("the queue that a head start of %s has filled", (_, events) => {
  function start(result, consumer) {
    const probe = { started: 0 };
    const work = (n) => (probe.started++, rx.timer(1).pipe(rx.mapTo(result ?? n)));
    return Object.assign(probe, { seen: watch(events().pipe(rx.concatMap(work), consumer)) });
  }

  test.each([
    ["small", undefined, HEAD_START],
    ["large", bytes, HEAD_START_OF_LARGE],
  ])("stops when its %s results have filled the next consumer", async (_, result, started) => {
    const probe = start(result, stuck());
    await vi.advanceTimersByTimeAsync(2 * LENGTH);
    expect(probe.started).toBe(started);
    probe.seen.leave();
    expect(vi.getTimerCount()).toBe(0);
  });

  test("goes on in order, and is not called stalled while a slower step works", async () => {
    const codes = warnings();
    const { seen } = start(undefined, slow(1000));
    await vi.advanceTimersByTimeAsync(1001 * LENGTH);
    expect([seen.values, seen.status, codes]).toEqual([range(LENGTH), "completed", []]);
  });
});
