import { asyncMap, batch, from, map, toArray } from "headgate";
import { fromOperator, toIx, toOperator } from "headgate/ix";
import { manualSubscriber, probeSource } from "headgate/testing";
import { AbortError } from "ix/aborterror";
import * as ix from "ix/asynciterable";
import * as operators from "ix/asynciterable/operators";
import { getEventListeners } from "node:events";
import { describe, expect, test } from "vitest";
import { describeConformance } from "../support/conformance.js";
import { endless, failingAfter, never, reason, settle } from "../web/support.js";

describeConformance("toIx", { operator: () => (source) => from(toIx(source)) });
describeConformance("toOperator", {
  operator: () => (source) => from(toIx(source).pipe(toOperator(map((event) => event)))),
});
describeConformance("fromOperator", {
  operator: () => fromOperator(operators.map((n) => n * 2)),
  expected: (inputs) => inputs.map((n) => n * 2),
});

describe("toIx", () => {
  test("is read on demand by Ix's operators", async () => {
    const probe = probeSource(endless());
    expect(Object.prototype.isPrototypeOf.call(ix.AsyncIterableX.prototype, toIx(probe))).toBe(
      true,
    );
    expect(await ix.toArray(toIx(probe).pipe(operators.take(2)))).toEqual([0, 1]);
    expect([probe.delivered, probe.cancellations.length]).toEqual([2, 1]);
  });

  test("Ix's signal cancels an idle input", async () => {
    const [probe, controller] = [probeSource(), new AbortController()];
    const done = ix.toArray(toIx(probe).pipe(operators.map(String)), controller.signal);
    await settle();
    controller.abort(reason);
    await expect(done).rejects.toBeInstanceOf(AbortError);
    expect(probe.cancellations).toEqual([reason]);
  });

  test("a signal that has aborted reads nothing", async () => {
    const probe = probeSource([1]);
    const iterator = toIx(probe)[Symbol.asyncIterator](AbortSignal.abort());
    await expect(iterator.next()).rejects.toBeInstanceOf(AbortError);
    expect(probe.delivered).toBe(0);
  });

  test("leaves no listener on the signal, however it ends", async () => {
    const { signal } = new AbortController();
    await ix.toArray(toIx([1]), signal);
    await ix.first(toIx([1, 2]), { signal });
    await expect(ix.toArray(toIx(failingAfter([1])), signal)).rejects.toBe(reason);
    expect(getEventListeners(signal, "abort")).toEqual([]);
  });
});

describe("toOperator", () => {
  test("applies operators in order", async () => {
    const lifted = toOperator(
      asyncMap(async (n) => n * 2),
      batch({ size: 2 }),
    );
    expect(await ix.toArray(ix.of(1, 2, 3).pipe(lifted))).toEqual([[2, 4], [6]]);
  });

  test("passes an abort on to the Ix operators before it", async () => {
    let given;
    const controller = new AbortController();
    const stuck = operators.map((_, __, signal) => never((given = signal)));
    const done = ix.toArray(ix.of(1).pipe(stuck, toOperator(map(String))), controller.signal);
    await settle();
    controller.abort(reason);
    await expect(done).rejects.toBeInstanceOf(AbortError);
    expect(given.reason).toBe(reason);
  });
});

describe("fromOperator", () => {
  test("cancelling aborts a stuck operator, and still reaches the source", async () => {
    let given;
    const probe = probeSource(endless());
    const stuck = operators.map((_, __, signal) => never((given = signal)));
    const subscriber = manualSubscriber(probe.pipe(fromOperator(stuck)));
    subscriber.request(1);
    await settle();
    await subscriber.cancel(reason);
    expect([given.reason, probe.cancellations]).toEqual([reason, [reason]]);
  });

  test("cancelling before any demand reaches the source", async () => {
    const probe = probeSource();
    await manualSubscriber(probe.pipe(fromOperator(operators.skip(1)))).cancel(reason);
    expect(probe.cancellations).toEqual([reason]);
  });

  test("an operator may read its source again, but not after cancelling", async () => {
    expect(await toArray(from([1, 2]).pipe(fromOperator(operators.repeat(2))))).toEqual([
      1, 2, 1, 2,
    ]);
    const probe = probeSource();
    const subscriber = manualSubscriber(probe.pipe(fromOperator(operators.retry(3))));
    subscriber.request(1);
    await settle();
    await subscriber.cancel(reason);
    await settle();
    expect(probe.connections).toBe(1);
  });

  test("closes a source that the operator leaves open", async () => {
    const probe = probeSource(endless());
    const first = fromOperator(async function* (source) {
      yield (await source[Symbol.asyncIterator]().next()).value;
    });
    expect(await toArray(probe.pipe(first))).toEqual([0]);
    expect(probe.cancellations).toHaveLength(1);
  });
});

test("bad arguments throw at the call", () => {
  expect(() => toIx(1)).toThrow(/^An input must be/);
  expect(() => toOperator(1)).toThrow(/^An operator must be/);
  expect(() => fromOperator(1)).toThrow(/^operator must be/);
});

test("throw on an iterator cancels the source with that reason, and lets go of the signal", async () => {
  const probe = probeSource([1, 2]);
  const { signal } = new AbortController();
  const iterator = toIx(probe)[Symbol.asyncIterator](signal);
  await iterator.next();
  await expect(iterator.throw(reason)).rejects.toBe(reason);
  expect([probe.cancellations, getEventListeners(signal, "abort")]).toEqual([[reason], []]);
});
