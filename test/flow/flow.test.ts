import { batch, concat, take, toArray, toReadableStream } from "headgate";
import { Flow } from "headgate/flow";
import { toObservable } from "headgate/rxjs";
import { manualSubscriber, probeSource } from "headgate/testing";
import { expect, test, vi } from "vitest";
import { describeConformance } from "../support/conformance.js";
import { count, never, range } from "../support/events.js";
import { onFakeTime, settle, sleep } from "../support/time.js";

test("maps, filters and flattens with sync or async callbacks", async () => {
  const results = await Flow.from(range(4), { stages: 3 })
    .flatMap(async (n) => [n, n + 10])
    .filter(async (n) => n % 2 === 0)
    .map((n) => n * 2)
    .toArray();
  expect(results.sort((a, b) => a - b)).toEqual([0, 4, 20, 24]);
});

test("eight one-second tasks take eight stages one second", async () => {
  const flow = Flow.from(range(8), { stages: 8 }).map(() => sleep(1000));
  expect((await onFakeTime(() => flow.run())).elapsed).toBe(1000);
});

test("is lazy, and a failure cancels the source", async () => {
  const probe = probeSource(count());
  const flow = Flow.from(probe).map((n) => (n === 5 ? Promise.reject("boom") : n));
  expect(probe.connections).toBe(0);
  await expect(flow.run()).rejects.toBe("boom");
  expect(probe.cancellations).toEqual(["boom"]);
});

test("steps are fused, so no more events than stages are in progress", async () => {
  let [active, most] = [0, 0];
  const flow = Flow.from(range(20), { stages: 3 })
    .map(() => sleep(10, (most = Math.max(most, ++active))))
    .map(() => sleep(10).then(() => active--));
  expect((await onFakeTime(() => flow.run())).elapsed).toBe(140);
  expect(most).toBe(3);
});

test("a stuck event does not hold the results of the others", async () => {
  const reader = manualSubscriber(
    Flow.from(range(50), { stages: 4 }).map(async (n) => n || never()),
  );
  reader.request(100);
  await settle();
  expect(reader.events).toHaveLength(49);
});

test.each([
  ["shared", (flow) => flow, 12],
  ["partitioned", (flow) => flow.partition(), 60],
])("blocked %s stages stop an endless source", async (_, split, bound) => {
  const probe = probeSource(count());
  void split(Flow.from(probe, { stages: 2, maxDemand: 10 }))
    .map(never)
    .run();
  await settle();
  expect(probe.delivered).toBeLessThanOrEqual(bound);
});

test("flatMap reads an endless input on demand, and closes it", async () => {
  const inner = probeSource(count());
  expect(
    await toArray(
      Flow.from([0])
        .flatMap(() => inner)
        .pipe(take(3)),
    ),
  ).toEqual([0, 1, 2]);
  expect(inner.cancellations).toHaveLength(1);
});

test.each(["failure", "abort"])("a %s stops every stage and closes every input", async (cause) => {
  const inputs = [probeSource(count()), probeSource()];
  const controller = new AbortController();
  const signals = [];
  const later = vi.fn();
  const done = Flow.merge(inputs)
    .partition({ stages: 4, key: (n) => n })
    .map(async (_, { signal }) => {
      if (signals.push(signal) === 4 && cause === "failure") throw "boom";
      await new Promise((resolve) => signal.addEventListener("abort", resolve));
    })
    .map(later)
    .run({ signal: controller.signal });
  void settle().then(() => controller.abort("boom"));
  await expect(done).rejects.toBe("boom");
  await settle();
  expect(signals.slice(0, 3).map((signal) => signal.reason)).toEqual(["boom", "boom", "boom"]);
  for (const input of inputs) expect(input.cancellations).toEqual(["boom"]);
  expect(later).not.toHaveBeenCalled();
});

test("is immutable, and each consumer gets its own run", async () => {
  const base = Flow.from([1, 1, 2]).uniq();
  base.map(() => 0);
  const iterated = [];
  for await (const n of base) iterated.push(n);
  expect([
    iterated,
    await toArray(toObservable(base)),
    await toArray(toReadableStream(base)),
  ]).toEqual(Array(3).fill([1, 2]));
});

test("through runs an operator once for each partition", async () => {
  const lists = await Flow.from(range(100))
    .partition({ stages: 3 })
    .through(batch({ size: 100 }))
    .toArray();
  expect(lists).toHaveLength(3);
  expect(lists.flat()).toHaveLength(100);
});

test("mapBatch gets what is ready, up to maxDemand - minDemand", async () => {
  const sizes = await Flow.from(range(100), { minDemand: 7, maxDemand: 10 })
    .mapBatch((events) => [events.length])
    .toArray();
  expect([Math.max(...sizes), sizes.reduce((a, b) => a + b)]).toEqual([3, 100]);
});

test("emit chooses between elements, the state and nothing", async () => {
  const seen = Flow.from([1, 2]).reduce(
    () => [],
    (list, n) => [...list, n],
  );
  const emitted = await Promise.all(
    ["events", "state", "nothing"].map((what) => seen.emit(what).toArray()),
  );
  expect(emitted).toEqual([[1, 2], [[1, 2]], []]);
});

test("a reducer emits nothing partial when its source fails", async () => {
  const reader = manualSubscriber(Flow.from(concat([1], Promise.reject("boom"))).groupBy(String));
  reader.request(5);
  await settle();
  expect(reader).toMatchObject({ events: [], reason: "boom" });
});

test("bad options and results name their cause", async () => {
  expect(() => Flow.from([], { stages: 0 })).toThrow("stages must be an integer from 1");
  expect(() => Flow.from([]).partition({ window: { type: "fixed", size: 5 } })).toThrow(
    "window.time must be a function",
  );
  expect(() =>
    Flow.from([], { window: { type: "fixed", size: 5, time: Number } }).through(take(1)),
  ).toThrow("after its reducer");
  await expect(
    Flow.from([1])
      .emitAndReduce(
        () => 0,
        () => [[], 1],
      )
      .run(),
  ).rejects.toThrow("Expected { events, state }, got an array");
});

describeConformance("a synchronous Flow", {
  operator: () => (source) => Flow.from(source, { maxDemand: 4 }).map((n) => n),
  event: (index) => index,
  readAhead: 4,
});

describeConformance("a partitioned Flow", {
  operator: () => (source) =>
    Flow.from(source, { stages: 2, maxDemand: 2 })
      .partition()
      .map(async (n) => n),
  event: (index) => index,
  ordered: false,
  readAhead: 40,
});

test.each(["throws", "rejects"])(
  "in order, a step that %s waits for earlier events, and aborts later ones",
  async (how) => {
    const [signals, seen] = [[], []];
    const flow = Flow.from(range(9), { stages: 4 })
      .map((n, { signal }) => {
        signals.push(signal);
        if (n === 2 && how === "throws") throw "boom";
        if (n === 2) return sleep(1).then(() => Promise.reject("boom"));
        return n === 1 ? n : sleep(10, n);
      })
      .partition({ stages: 1 })
      .map((n) => seen.push(n));
    await onFakeTime(() => expect(flow.run()).rejects.toBe("boom"));
    expect(seen).toEqual([0, 1]);
    expect(signals[0].aborted).toBe(false);
    expect(signals.slice(3).map(({ reason }) => reason)).toEqual(
      how === "throws" ? [] : ["boom", "boom"],
    );
  },
);

test("in order, no more than maxDemand results wait behind a stuck event", async () => {
  const step = vi.fn((n) => n || never());
  void Flow.from(count(), { stages: 2, maxDemand: 10 }).map(step).partition().run();
  await settle();
  expect(step).toHaveBeenCalledTimes(12);
});

test("the sizeOf of a join is given the events of both sides as they are", async () => {
  const sizeOf = vi.fn(() => 1);
  const options = { leftKey: Number, rightKey: Number, sizeOf };
  expect(await Flow.from([1]).join(["1"], options).toArray()).toEqual([[1, "1"]]);
  expect(new Set(sizeOf.mock.calls.flat())).toEqual(new Set([1, "1"]));
});
