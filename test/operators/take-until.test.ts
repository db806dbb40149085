import { getEventListeners } from "node:events";
import { asyncMap, batch, forEach, from, takeUntil, tap, toArray } from "headgate";
import { probeSource } from "headgate/testing";
import { expect, test } from "vitest";
import { onFakeTime, settle, sleep } from "../support/time.js";
import { boom, count, range, read } from "./support.js";

test("running tasks finish, and the last batch is written", async () => {
  const probe = probeSource(count());
  const stop = new AbortController();
  const written = [];
  const { elapsed } = await onFakeTime(() => {
    setTimeout(() => stop.abort("Ctrl-C"), 150);
    const task = (n, { signal }) => sleep(100).then(() => (signal.aborted ? "aborted" : n));
    const batches = probe.pipe(
      takeUntil(stop.signal),
      asyncMap(task, { concurrency: 3 }),
      batch({ size: 4 }),
    );
    return forEach(batches, (rows) => sleep(10).then(() => written.push(rows)));
  });
  expect(written).toEqual([range(4), [4, 5]]);
  expect([probe.delivered, probe.cancellations, elapsed]).toEqual([6, ["Ctrl-C"], 220]);
});

test("it completes while the source is silent, and without demand", () => {
  const [probe, stop] = [probeSource(), new AbortController()];
  const subscriber = read(probe.pipe(takeUntil(stop.signal)), 1);
  probe.emit("a");
  stop.abort();
  expect([subscriber.events, subscriber.status, probe.active]).toEqual([["a"], "completed", 0]);
});

test("a signal that has aborted already lets nothing be read", async () => {
  const probe = probeSource(count());
  expect(await toArray(probe.pipe(takeUntil(AbortSignal.abort())))).toEqual([]);
  expect(probe).toMatchObject({ requests: [], active: 0 });
});

test("a stop from inside a synchronous source loses nothing that it has read", async () => {
  const upToStop = (build) => {
    const stop = new AbortController();
    return toArray(build((n) => n === 2 && stop.abort()).pipe(takeUntil(stop.signal)));
  };
  function* rows(see) {
    for (let n = 0; ; n++) yield (see(n), n);
  }
  expect(await upToStop((see) => from(rows(see)))).toEqual([0, 1, 2]);
  expect(await upToStop((see) => from(range(9)).pipe(tap(see)))).toEqual([0, 1, 2]);
});

test.each([
  ["resolves", (resolve) => resolve("any value"), { status: "completed" }],
  ["rejects", (_, reject) => reject(boom), { status: "failed", reason: boom }],
])("a promise that %s ends every stream, also a later one", async (_, end, outcome) => {
  let callbacks;
  const until = takeUntil(new Promise((...both) => (callbacks = both)));
  const probe = probeSource();
  const subscriber = read(probe.pipe(until));
  probe.emit("a");
  end(...callbacks);
  await settle();
  expect(subscriber).toMatchObject({ events: ["a"], ...outcome });
  expect(read(from([1]).pipe(until))).toMatchObject({ events: [], ...outcome });
  expect(probe.active).toBe(0);
});

test("a stream that ends first leaves no listener on the signal", async () => {
  const { signal } = new AbortController();
  expect(await toArray(from([1]).pipe(takeUntil(signal)))).toEqual([1]);
  expect(getEventListeners(signal, "abort")).toEqual([]);
});

test.each([undefined, new AbortController(), new EventTarget(), () => {}])(
  "%o is refused",
  (stop) => {
    expect(() => takeUntil(stop)).toThrow(/stop must be an AbortSignal or a promise/);
  },
);
