// Small programs whose last step is slow. Each runs on RxJS too, which shows the right result.
import * as headgate from "headgate/rxjs";
import * as stock from "rxjs";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { drain, stuck, watch } from "../support/chains.js";
import { count, range } from "../support/events.js";
import { expectCollected } from "../support/garbage.js";
import { warnings } from "../support/large.js";
import { settle } from "../support/time.js";

beforeEach(() => void vi.useFakeTimers());

const slow = (rx) => rx.concatMap((event) => rx.timer(10).pipe(rx.map(() => event)));
const brisk = (rx) => rx.concatMap(async (event) => event);

async function* numbers(length) {
  yield* count(length);
}

function expectToEndWith(seen, values) {
  vi.runAllTimers();
  expect([seen.values, seen.status]).toEqual([values, "completed"]);
}

describe.each([
  ["RxJS", stock],
  ["Headgate", headgate],
])("on %s,", (_, rx) => {
  let codes;
  beforeEach(() => {
    codes = warnings();
    return () => expect(codes).toEqual([]);
  });

  describe("a collection gives what it held at subscription", () => {
    test.each([
      ["emptied", (items) => (items.length = 0)],
      ["added to", (items) => items.push(9)],
      ["reversed", (items) => items.reverse()],
    ])("if it is then %s", (_, change) => {
      const items = range(4);
      const seen = watch(rx.from(items).pipe(slow(rx)));
      change(items);
      expectToEndWith(seen, range(4));
    });

    test("if each item is removed once it is done", () => {
      const items = range(6);
      const remove = rx.tap(() => items.shift());
      expectToEndWith(watch(rx.from(items).pipe(slow(rx), remove)), range(6));
    });

    test("if each item is put back once it is done", () => {
      const recent = new Map(Object.entries({ x: 1, y: 2 }));
      const touch = rx.tap(([key]) => recent.delete(key) && recent.set(key, 0));
      const seen = watch(rx.from(recent).pipe(slow(rx), touch, rx.take(5), rx.map(String)));
      expectToEndWith(seen, ["x,1", "y,2"]);
    });

    test("if it is an inner input, and is then cleared", () => {
      const items = new Set(range(4));
      const seen = watch(rx.of(items).pipe(rx.mergeAll(), slow(rx)));
      items.clear();
      expectToEndWith(seen, range(4));
    });
  });

  test("concat reaches a Subject before that emits", () => {
    const live = new rx.Subject();
    const seen = watch(rx.concat(rx.from(["a", "b", "c"]), live).pipe(slow(rx)));
    live.next("d");
    live.next("e");
    live.complete();
    expectToEndWith(seen, [..."abcde"]);
  });

  test.each(["switchMap", "exhaustMap"])("%s loses nothing of short lists", (name) => {
    const words = new rx.Subject();
    const letters = rx[name]((word) => rx.from([...word]));
    const seen = watch(words.pipe(letters, slow(rx)));
    for (const word of ["abc", "d", "e", "fg"]) words.next(word);
    words.complete();
    expectToEndWith(seen, [..."abcdefg"]);
  });

  test.each([
    ["throttleTime", rx.throttleTime(2), [0]],
    ["debounceTime", rx.debounceTime(2), [3]],
    ["auditTime", rx.auditTime(2), [3]],
    ["takeUntil", rx.takeUntil(rx.timer(2)), range(4)],
    ["bufferTime", rx.bufferTime(2), [range(4)]],
  ])("%s sees a short source come all at once", (_, operator, values) => {
    const seen = watch(rx.from(range(4)).pipe(operator, rx.startWith("first"), slow(rx)));
    expectToEndWith(seen, ["first", ...values]);
  });

  test.each([
    ["toArray", (n) => rx.from([n, n]).pipe(rx.toArray(), rx.map(String)), ["0,0", "1,1", "2,2"]],
    ["skipUntil", (n) => rx.of(n).pipe(rx.skipUntil(rx.from(["go"]))), [0, 1, 2]],
    [
      "withLatestFrom",
      (n) => rx.of(n).pipe(rx.withLatestFrom(rx.from(["old", "new"])), rx.map(String)),
      ["0,new", "1,new", "2,new"],
    ],
  ])("%s has its input in time, though the consumer is full", (_, inner, values) => {
    expectToEndWith(watch(rx.of(0, 1, 2).pipe(rx.switchMap(inner), slow(rx))), values);
  });

  test("a consumer may wait for a flag that a later event of a short merged list sets", () => {
    const isReady = new rx.BehaviorSubject(false);
    const setUp = rx.from(["connect", "log in"]).pipe(
      rx.finalize(() => isReady.next(true)),
      rx.ignoreElements(),
    );
    const whenReady = (job) => isReady.pipe(rx.first(Boolean), rx.mapTo(job));
    const seen = watch(rx.merge(rx.of("a", "b"), setUp).pipe(rx.concatMap(whenReady)));
    expectToEndWith(seen, ["a", "b"]);
  });

  test("a consumer may wait for what a merged async loader gathers", async () => {
    const settings = new rx.AsyncSubject();
    const load = rx.from(numbers(3)).pipe(rx.toArray(), rx.tap(settings), rx.ignoreElements());
    const jobs = rx.merge(load, rx.of("a", "b")).pipe(rx.concatMapTo(settings));
    expect(await drain(jobs)).toEqual([range(3), range(3)]);
  });

  describe("with a source that is longer than the head start,", () => {
    const LENGTH = 2400;
    const twice = rx.concatMap((n) => rx.from([n, n]));

    test("zip pairs two subscriptions to a replay of a share", async () => {
      const replayed = rx.range(LENGTH).pipe(rx.share(), rx.shareReplay());
      expect(await drain(rx.zip(replayed, replayed))).toEqual(range(LENGTH).map((n) => [n, n]));
    });

    test("zip pairs a shared source with a longer form of itself, at once", () => {
      const pairs = rx.connect((shared) => rx.zip(shared, shared.pipe(twice)));
      const seen = watch(rx.range(3 * LENGTH).pipe(pairs));
      const values = range(3 * LENGTH).map((n) => [n, Math.floor(n / 2)]);
      expect([seen.values, seen.status]).toEqual([values, "completed"]);
    });

    test("an inner Observable gets a replay before the live events", async () => {
      const rows = rx.from(Promise.resolve(range(LENGTH))).pipe(rx.mergeAll(), rx.shareReplay());
      const insert = (at, inner) =>
        rows.pipe(rx.concatMap((n) => (n === at ? inner : Promise.resolve(n))));
      expect(await drain(insert(600, insert(0, rows)))).toEqual([
        ...range(600),
        ...range(LENGTH),
        ...range(LENGTH - 1, 1),
        ...range(LENGTH - 601, 601),
      ]);
    });

    const sizeOf = (rows) => rx.lastValueFrom(rows.pipe(rx.count()));

    test.each([
      ["inside defer", (rows) => () => rx.defer(async () => sizeOf(rows))],
      [
        "after a wait, and behind catchError",
        (rows) => () =>
          rx.from(settle().then(() => sizeOf(rows))).pipe(rx.catchError(() => rx.EMPTY)),
      ],
      [
        "through a second share, after a wait",
        (rows) => {
          const size = rows.pipe(rx.count(), rx.shareReplay(1));
          size.subscribe();
          return () => settle().then(() => rx.firstValueFrom(size));
        },
      ],
    ])("a task may await the end of its shared source %s", async (_, prepare) => {
      const rows = rx.from(numbers(LENGTH)).pipe(rx.shareReplay());
      const task = prepare(rows);
      const results = rows.pipe(rx.concatMap((n) => (n === 0 ? task() : Promise.resolve(n))));
      expect(await drain(results)).toEqual([LENGTH, ...range(LENGTH - 1, 1)]);
    });

    test("windows of the merged branches of a share lose nothing", async () => {
      const thrice = rx.connect((shared) => rx.merge(shared, shared.pipe(twice)));
      const windows = rx.range(LENGTH).pipe(thrice, rx.windowCount(650), rx.mergeAll());
      const values = await drain(windows.pipe(brisk(rx)));
      expect(values.sort((a, b) => a - b)).toEqual(range(LENGTH).flatMap((n) => [n, n, n]));
    });
  });

  test.each([
    ["share", rx.share()],
    ["shareReplay", rx.shareReplay(1)],
    ["groupBy", rx.pipe(rx.groupBy(rx.noop), rx.mergeAll())],
  ])("%s does not look inside events when no consumer follows", (_, operator) => {
    const look = vi.fn(Reflect.ownKeys);
    const states = new rx.Subject();
    const seen = watch(states.pipe(operator));
    const spy = () => new Proxy({ title: "unread" }, { ownKeys: look });
    for (let n = 0; n < 200; n++) states.next({ items: [spy(), spy()] });
    expect([seen.values.length, look.mock.calls.length]).toEqual([200, 0]);
  });

  test("each of many waiting requests gets its own reply from a share", async () => {
    const socket = new rx.Subject();
    const replies = socket.pipe(rx.share());
    const request = (id) => rx.firstValueFrom(replies.pipe(rx.filter((reply) => reply === id)));
    const requests = range(300).map(request);
    for (const id of range(300).reverse()) socket.next(id);
    expect([await Promise.all(requests), socket.observed]).toEqual([range(300), false]);
  });
});

test("a paused share does not keep a latecomer that has left", async () => {
  const shared = headgate.range(5000).pipe(headgate.share());
  const holder = watch(shared.pipe(stuck()));
  function visit() {
    const subscription = shared.pipe(brisk(headgate)).subscribe();
    subscription.unsubscribe();
    return new WeakRef(subscription);
  }
  const visitors = range(20).map(visit);
  await settle();
  await expectCollected(visitors);
  holder.leave();
});
