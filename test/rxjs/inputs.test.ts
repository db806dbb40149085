import * as rx from "headgate/rxjs";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { asyncIterable, brisk, drain, iterable, readableStream } from "../support/chains.js";
import { HEAD_START, slow, stuck, watch } from "../support/chains.js";
import { range } from "../support/events.js";
import { settle } from "../support/time.js";

beforeEach(() => void vi.useFakeTimers());

const once = (operator) => rx.of(0).pipe(operator);
const failing = rx.throwError(() => "replaced");
const last = rx.map((values) => values.at(-1));

/** Every place where RxJS takes an input whose values it emits. */
const positions = {
  from: (input) => rx.from(input),
  "from with a scheduler": (input) => rx.from(input, rx.asyncScheduler),
  scheduled: (input) => rx.scheduled(input, rx.asyncScheduler),
  defer: (input) => rx.defer(() => input),
  iif: (input) => rx.iif(() => false, rx.EMPTY, input),
  using: (input) => rx.using(rx.noop, () => input),
  concat: (input) => rx.concat([], input),
  "concat with a scheduler": (input) => rx.concat(input, rx.asyncScheduler),
  concatWith: (input) => rx.EMPTY.pipe(rx.concatWith(input)),
  merge: (input) => rx.merge(rx.NEVER, input),
  "merge with a limit": (input) => rx.merge([], input, 1),
  mergeWith: (input) => rx.NEVER.pipe(rx.mergeWith(input)),
  race: (input) => rx.race(rx.NEVER, input),
  "race of an array": (input) => rx.race([rx.NEVER, input]),
  raceWith: (input) => rx.NEVER.pipe(rx.raceWith(input)),
  catchError: (input) => failing.pipe(rx.catchError(() => input)),
  onErrorResumeNext: (input) => rx.onErrorResumeNext(failing, input),
  onErrorResumeNextWith: (input) => failing.pipe(rx.onErrorResumeNextWith(input)),
  combineLatest: (input) => rx.combineLatest([[0], input]).pipe(last),
  "combineLatest of a record": (input) => rx.combineLatest({ input }).pipe(rx.pluck("input")),
  combineLatestWith: (input) => once(rx.combineLatestWith(input)).pipe(last),
  combineLatestAll: (input) => rx.of(input).pipe(rx.combineLatestAll(), last),
  zip: (input) => rx.zip(input).pipe(last),
  zipWith: (input) => rx.of(...range(3000)).pipe(rx.zipWith(input), last),
  zipAll: (input) => rx.of(input).pipe(rx.zipAll(), last),
  mergeMap: (input) => once(rx.mergeMap(() => input)),
  "mergeMap with a result selector": (input) =>
    once(
      rx.mergeMap(
        () => input,
        (_, inner) => inner,
      ),
    ),
  concatMap: (input) => once(rx.concatMap(() => input)),
  switchMap: (input) => once(rx.switchMap(() => input)),
  exhaustMap: (input) => once(rx.exhaustMap(() => input)),
  mergeMapTo: (input) => once(rx.mergeMapTo(input)),
  concatMapTo: (input) => once(rx.concatMapTo(input)),
  switchMapTo: (input) => once(rx.switchMapTo(input)),
  mergeAll: (input) => rx.of(input).pipe(rx.mergeAll()),
  concatAll: (input) => rx.of(input).pipe(rx.concatAll()),
  switchAll: (input) => rx.of(input).pipe(rx.switchAll()),
  exhaustAll: (input) => rx.of(input).pipe(rx.exhaustAll()),
  mergeScan: (input) => once(rx.mergeScan(() => input, 0)),
  switchScan: (input) => once(rx.switchScan(() => input, 0)),
  expand: (input) =>
    rx.of("seed").pipe(
      rx.expand((value) => (value === "seed" ? input : [])),
      rx.skip(1),
    ),
  timeout: (input) => rx.NEVER.pipe(rx.timeout({ first: 1, with: () => input })),
  timeoutWith: (input) => rx.NEVER.pipe(rx.timeoutWith(1, input)),
  connect: (input) => rx.NEVER.pipe(rx.connect(() => input)),
  partition: (input) => rx.partition(input, () => true)[0],
};

/** Where a synchronous input has no head start. */
const straight = [
  "from",
  "from with a scheduler",
  "scheduled",
  "defer",
  "iif",
  "using",
  "partition",
  "connect",
];

describe.each([
  ["an iterable", iterable],
  ["an async iterable", asyncIterable],
  ["a stream", readableStream],
])("%s is read on demand, and closed, in", (_, create) => {
  test.each(Object.entries(positions))("%s", async (name, position) => {
    const probe = create(3000);
    const hasHeadStart = create === iterable && !straight.includes(name);
    const read = hasHeadStart ? HEAD_START : 4;
    const seen = watch(position(probe.input).pipe(slow(10)));
    await vi.advanceTimersByTimeAsync(35);
    expect(seen.values).toEqual([0, 1, 2]);
    expect(probe).toMatchObject({ read, isOpen: true });
    seen.leave();
    await settle();
    // With a scheduler, RxJS leaves an async iterator open.
    const staysOpen = create !== iterable && /^(from with|scheduled)/.test(name);
    expect(probe).toMatchObject({ read, isOpen: staysOpen });
    expect(vi.getTimerCount()).toBe(0);
  });
});

const isSmall = (n) => n < 2000;
const step = (n) => n + 1;

test.each([
  ["from an array", () => rx.from(range(2000))],
  ["from a typed array", () => rx.from(Uint16Array.from(range(2000)))],
  ["a long array that is an input", () => rx.defer(() => range(2000))],
  ["a scheduled array", () => rx.scheduled(range(2000), rx.asyncScheduler)],
  ["range", () => rx.range(2000)],
  ["range with a scheduler", () => rx.range(0, 2000, rx.asyncScheduler)],
  ["generate", () => rx.generate(0, isSmall, step)],
  [
    "generate with options",
    () => rx.generate({ initialState: 0, condition: isSmall, iterate: step }),
  ],
  ["generate with a scheduler", () => rx.generate(0, isSmall, step, rx.asyncScheduler)],
])("%s emits only what its consumer takes", async (_, create) => {
  const emitted = vi.fn();
  const seen = watch(create().pipe(rx.tap(emitted), slow(10)));
  await vi.advanceTimersByTimeAsync(38);
  expect(seen.values).toEqual([0, 1, 2]);
  expect(emitted).toHaveBeenCalledTimes(4);
  seen.leave();
  expect(vi.getTimerCount()).toBe(0);
});

describe.each([
  ["an iterable", iterable],
  ["an async iterable", asyncIterable],
  ["a stream", readableStream],
])("%s that was paused", (_, create) => {
  test("gives every event and completes", async () => {
    expect(await drain(rx.from(create(50).input).pipe(brisk()))).toEqual(range(50));
  });

  test("is closed when its consumer fails", async () => {
    const probe = create();
    const fail = rx.concatMap((n) => (n < 2 ? Promise.resolve(n) : Promise.reject("broken")));
    await expect(drain(rx.from(probe.input).pipe(fail))).rejects.toBe("broken");
    await settle();
    expect(probe).toMatchObject({ read: 3, isOpen: false });
  });
});

test("an iterable that throws after a pause fails the stream", async () => {
  function* events() {
    yield* [1, 2];
    throw "broken";
  }
  const seen = watch(rx.from(events()).pipe(slow()));
  await vi.runAllTimersAsync();
  expect(seen).toMatchObject({ values: [1, 2], reason: "broken" });
});

test("a stream that is not async iterable pauses, and is unlocked as in RxJS", async () => {
  const probe = readableStream();
  const stream = probe.input;
  const seen = watch(rx.from({ getReader: () => stream.getReader() }).pipe(stuck()));
  await settle();
  seen.leave();
  await settle();
  expect([probe.read, stream.locked]).toEqual([1, false]);
});

test("each subscriber of a source has its own pace", async () => {
  const numbers = rx.range(0, 50);
  const held = watch(numbers.pipe(stuck()));
  expect(watch(numbers)).toMatchObject({ values: range(50), status: "completed" });
  expect(held.status).toBe("open");
});

test("an endless source behind a consumer on microtasks lets the event loop turn", async () => {
  const seen = watch(rx.range(0, 5_000_000).pipe(brisk(), rx.ignoreElements()));
  await settle();
  seen.leave();
  expect(seen.status).toBe("open");
});

test("an async iterable that is read on demand passes on its failure, after its values", async () => {
  async function* values() {
    yield* range(3);
    throw "boom";
  }
  const recovered = rx.from(values()).pipe(rx.catchError((reason) => [reason]));
  expect(await drain(recovered.pipe(brisk()))).toEqual([0, 1, 2, "boom"]);
});

test("a result selector of zip that throws fails the chain and closes the inputs", () => {
  const probe = iterable();
  const fail = () => {
    throw "boom";
  };
  const seen = watch(rx.zip([1, 2], probe.input, fail));
  expect([seen.values, seen.reason, probe.isOpen]).toEqual([[], "boom", false]);
});
