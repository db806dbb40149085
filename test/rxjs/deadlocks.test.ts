// Each program has a full consumer that waits for the very source which it would pause.
import * as headgate from "headgate/rxjs";
import * as stock from "rxjs";
import { describe, expect, test, vi } from "vitest";
import { brisk, drain, HEAD_START, slow, source, stuck, watch } from "../support/chains.js";
import { warnings } from "../support/large.js";

const LENGTH = 6000;

/** Work that takes `wait` for the first event, and a microtask for the others. */
const firstWaits = (rx, wait) => rx.concatMap((n) => (n === 0 ? wait() : Promise.resolve(n)));
const late = (rx, shared) => shared.pipe(rx.first((n) => n >= 4000));

const programs = {
  "zip of a source and itself 4000 events on": (rx, shared) =>
    rx.zip(shared, shared.pipe(rx.skip(4000))),
  "the same with the inputs swapped": (rx, shared) => rx.zip(shared.pipe(rx.skip(4000)), shared),
  "the same with a slow consumer": (rx, shared) =>
    rx.zip(shared, shared.pipe(rx.skip(4000))).pipe(rx.concatMap(async (pair) => pair)),
  "the same with slow work on one input": (rx, shared) =>
    rx.zip(shared.pipe(rx.concatMap(async (n) => n)), shared.pipe(rx.skip(4000))),
  "the same with a second share on one input": (rx, shared) =>
    rx.zip(shared, shared.pipe(rx.skip(4000), rx.share())),
  "zip of a source and its count": (rx, shared) => shared.pipe(rx.zipWith(shared.pipe(rx.count()))),
  "zip of two uneven halves": (rx, shared) => rx.zip(rx.partition(shared, (n) => n % 5 > 0)),
  "an inner Observable that reads the source": (rx, shared) =>
    shared.pipe(firstWaits(rx, () => late(rx, shared))),
  "an inner Observable that reads it after a wait": (rx, shared) =>
    shared.pipe(firstWaits(rx, () => rx.concat(Promise.resolve(), late(rx, shared)))),
  "an inner promise that reads the source": (rx, shared) =>
    shared.pipe(firstWaits(rx, () => rx.firstValueFrom(late(rx, shared)))),
  "an inner promise that reads it after a wait": (rx, shared) =>
    shared.pipe(
      firstWaits(rx, async () => {
        await undefined;
        return rx.firstValueFrom(late(rx, shared));
      }),
    ),
  "an inner Observable that runs until a late event": (rx, shared) =>
    shared.pipe(firstWaits(rx, () => rx.NEVER.pipe(rx.takeUntil(late(rx, shared))))),
  "an inner Observable that is shared itself": (rx, shared) => {
    const ready = late(rx, shared).pipe(rx.shareReplay(1));
    return shared.pipe(rx.concatMap((n) => ready.pipe(rx.mergeMap(async () => n))));
  },
  "a delay that lasts until a late event": (rx, shared) =>
    shared.pipe(
      rx.take(1500),
      rx.delayWhen(() => late(rx, shared)),
      rx.concatMap(async (n) => n),
    ),
};

describe.each([
  ["an async source", (rx) => rx.from(numbers())],
  [
    "a source that starts late",
    (rx) => rx.from(Promise.resolve()).pipe(rx.mergeMap(() => rx.range(LENGTH))),
  ],
])("over %s, these end as in RxJS:", (_, create) => {
  test.each(Object.entries(programs))("%s", async (_, program) => {
    const codes = warnings();
    const run = (rx) => drain(program(rx, create(rx).pipe(rx.share())));
    expect((await run(headgate)).join()).toBe((await run(stock)).join());
    expect(codes).toEqual([]);
  });
});

async function* numbers() {
  for (let n = 0; n < LENGTH; n++) yield n;
}

test("a source that was let through for zip pauses again for the consumer after it", () => {
  vi.useFakeTimers();
  const { connect, skip, zip } = headgate;
  const probe = source();
  const pairs = connect((shared) => zip(shared, shared.pipe(skip(4000))));
  const seen = watch(probe.events.pipe(pairs, stuck()));
  expect(probe.read).toBeGreaterThan(4000);
  expect(probe.read).toBeLessThanOrEqual(4000 + HEAD_START);
  seen.leave();
  expect([probe.isOpen, vi.getTimerCount()]).toEqual([false, 0]);
});

test("a source that was let through for an inner Observable pauses again once that ends", () => {
  vi.useFakeTimers();
  const { concatMap, connect, NEVER } = headgate;
  const probe = source();
  const use = (shared) => shared.pipe(concatMap((n) => (n === 0 ? late(headgate, shared) : NEVER)));
  expect(watch(probe.events.pipe(connect(use))).values).toEqual([4000]);
  expect(probe.read).toBeLessThanOrEqual(5000);
});

test("a subscriber that waits for nothing still holds a source that zip waits for", () => {
  vi.useFakeTimers();
  const { connect, merge, skip, zip } = headgate;
  const probe = source();
  const use = (shared) => merge(zip(shared, shared.pipe(skip(4000))), shared.pipe(stuck()));
  watch(probe.events.pipe(connect(use)));
  expect(probe.read).toBe(HEAD_START);
});

test("zip of uneven groups ends", async () => {
  const { groupBy, mergeMap, range, take, bufferCount, zip } = headgate;
  const pairs = range(LENGTH).pipe(
    groupBy((n) => n === 0 || n > 4000),
    bufferCount(2),
    mergeMap((groups) => zip(groups)),
    brisk(),
    take(1),
  );
  expect(await drain(pairs)).toEqual([[4001, 1]]);
});

test("a queue does not wait for a later consumer that waits for the queue's source", async () => {
  vi.useFakeTimers();
  const shared = headgate.concat(headgate.timer(1), headgate.range(2999)).pipe(headgate.share());
  const total = shared.pipe(headgate.count(), headgate.shareReplay(1));
  total.subscribe();
  const seen = watch(
    shared.pipe(
      slow(1),
      headgate.concatMap(() => total),
    ),
  );
  await vi.advanceTimersByTimeAsync(4000);
  expect(seen).toMatchObject({ values: Array(3000).fill(3000), status: "completed" });
});
