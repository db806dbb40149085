import {
  broadcast,
  distinctUntilChanged,
  filter,
  forEach,
  from,
  map,
  producer,
  reduce,
} from "headgate";
import { run, scan, skip, skipWhile, take, takeWhile, tap, toArray, flatMap } from "headgate";
import { Flow } from "headgate/flow";
import { probeSource } from "headgate/testing";
import fc from "fast-check";
import * as rx from "rxjs";
import { describe, expect, test } from "vitest";
import { fullWarnings, warnings } from "../support/large.js";
import { settle } from "../support/time.js";
import { boom, count, never, range, read } from "./support.js";

const hg = { distinctUntilChanged, filter, map, scan, skip, skipWhile, take, takeWhile, tap };

/** Each gives the same events as an array, through another host of the loop. */
const SOURCES = {
  "an array": (events) => from(events),
  "an iterator": (events) => from(events.values()),
  "a producer": (events) => {
    const rest = [...events];
    return producer(() => (rest.length > 0 ? rest.splice(0, 3) : null));
  },
};

describe.each(Object.entries(SOURCES))("after %s", (_, sourceOf) => {
  test("any steps give what those of RxJS give", async () => {
    const argumentsOf = {
      map: (k) => [(n, index) => n + index * k],
      filter: (k) => [(n, index) => (n + index) % (k + 2)],
      scan: (k) => [(sum, n, index) => (sum + n + index) % 7, k],
      tap: () => [() => {}],
      take: (k) => [k * 3],
      skip: (k) => [k],
      takeWhile: (k) => [(n, index) => n + index < k * 9],
      skipWhile: (k) => [(n, index) => n + index < k * 2],
      distinctUntilChanged: (k) => (k % 2 ? [] : [(a, b) => Math.abs(a - b) < k]),
    };
    const step = fc.tuple(fc.constantFrom(...Object.keys(hg)), fc.nat(5));
    const property = fc.asyncProperty(
      fc.array(fc.nat(3), { maxLength: 20, size: "max" }),
      fc.array(step, { maxLength: 5 }),
      async (events, steps) => {
        const of = (library) => steps.map(([name, k]) => library[name](...argumentsOf[name](k)));
        const expected = await rx.lastValueFrom(rx.from(events).pipe(...of(rx), rx.toArray()));
        const build = () => sourceOf(events).pipe(...of(hg));
        const slowly = [];
        await forEach(build(), async (event) => slowly.push(event));
        const inner = await toArray(from([0]).pipe(flatMap(build)));
        expect([await toArray(build()), slowly, inner]).toEqual([expected, expected, expected]);
      },
    );
    await fc.assert(property);
  });

  test("an event passes every step before the next begins", async () => {
    const log = [];
    const note = (name) => (n) => log.push(name + n);
    await run(sourceOf([0, 1]).pipe(filter(note("a")), tap(note("b")), takeWhile(note("c"))));
    expect(log).toEqual(["a0", "b0", "c0", "a1", "b1", "c1"]);
  });

  test.each(["filter", "takeWhile", "skipWhile", "distinctUntilChanged"])(
    "a promise from the predicate of %s is an error, and is not left unhandled",
    async (name) => {
      const refused = {
        code: "INVALID_RESULT",
        message: expect.stringMatching(/promise.*asyncMap/),
      };
      const build = () => sourceOf([1, 2]).pipe(hg[name](() => Promise.reject(boom)));
      await expect(toArray(build())).rejects.toMatchObject(refused);
      expect(read(build()).reason).toMatchObject(refused);
      await settle();
    },
  );

  test("a tap that rejects at once fails the stream, also at the last event", async () => {
    const failing = tap(async (n) => {
      if (n === 1) throw boom;
    });
    await expect(run(sourceOf([0, 1]).pipe(failing))).rejects.toBe(boom);
    await expect(run(sourceOf([0, 1, 2]).pipe(failing, take(2)))).rejects.toBe(boom);
  });

  test("nothing waits for a slow tap, whose late rejection is one warning", async () => {
    const all = fullWarnings();
    const rejects = [];
    const slow = tap(() => new Promise((_, reject) => rejects.push(reject)));
    expect(await toArray(sourceOf([0, 1]).pipe(slow))).toEqual([0, 1]);
    for (const reject of rejects) reject(boom);
    await settle();
    expect(all).toEqual([{ code: "CALLBACK_FAILED", message: expect.stringMatching(/tap.*boom/) }]);
  });
});

test("an iterator is not read past the event that ends the steps", async () => {
  let made = 0;
  function* numbers() {
    for (;;) yield made++;
  }
  const small = from(numbers()).pipe(takeWhile((n) => n < 3));
  expect([await reduce(small, (sum, n) => sum + n, 0), made]).toEqual([3, 4]);
});

test("steps that drop every event of an endless source let timers run", async () => {
  const signal = AbortSignal.timeout(1);
  await expect(run(from(count()).pipe(skip(Infinity)), { signal })).rejects.toMatchObject({
    name: "TimeoutError",
  });
});

test("take limits what the steps before it request", () => {
  const probe = probeSource(count());
  expect(read(probe.pipe(skip(3), map(String), take(2))).events).toEqual(["3", "4"]);
  expect([probe.delivered, probe.active]).toEqual([5, 0]);
});

test("a tap that rejects while the source is silent fails the stream and cancels it", async () => {
  const probe = probeSource();
  const subscriber = read(probe.pipe(tap(() => settle().then(() => Promise.reject(boom)))));
  probe.emit("a");
  await settle();
  await settle();
  expect(subscriber).toMatchObject({ events: ["a"], status: "failed", reason: boom });
  expect(probe.cancellations).toEqual([boom]);
});

test("tap does not start a lazy thenable", async () => {
  let starts = 0;
  await run(from([1]).pipe(tap(() => ({ then: () => starts++ }))));
  expect(starts).toBe(0);
});

test("a tap warns when its promises pile up, and only then", async () => {
  const codes = warnings();
  await run(from(range(30_000)).pipe(tap(async () => {})));
  await settle();
  expect(codes).toEqual([]);
  await run(from(range(30_000)).pipe(tap(never)));
  await settle();
  expect(codes).toEqual(["DEMAND_LOST"]);
});

test("a promise from a selector or a trigger is an error too", async () => {
  const refused = { code: "INVALID_RESULT", message: expect.stringMatching(/promise/) };
  const branch = broadcast([1]).branch({ selector: async () => false });
  await expect(toArray(branch)).rejects.toMatchObject(refused);
  const window = { type: "global", trigger: { when: async () => false } };
  await expect(
    Flow.from([1], { window })
      .reduce(
        () => 0,
        (n) => n + 1,
      )
      .toArray(),
  ).rejects.toMatchObject(refused);
});
