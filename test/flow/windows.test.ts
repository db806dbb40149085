import { onWarning } from "headgate";
import { Flow } from "headgate/flow";
import { manualSubscriber, probeSource } from "headgate/testing";
import { expect, onTestFinished, test, vi } from "vitest";
import { range } from "../support/events.js";
import { warnings } from "../support/large.js";
import { settle } from "../support/time.js";

const reports = (flow) =>
  flow
    .reduce(
      () => [],
      (list, n) => [...list, n],
    )
    .onTrigger((list, { window, trigger }) => ({ events: [`${window.id} ${trigger}: ${list}`] }));

function live(build) {
  const probe = probeSource();
  const reader = manualSubscriber(build(probe));
  reader.request(Infinity);
  return { probe, reader };
}

test("count windows leave no empty one at the end", async () => {
  const flow = Flow.from(range(4), { window: { type: "count", size: 2 } });
  expect(await reports(flow).toArray()).toEqual(["0 done: 0,1", "1 done: 2,3"]);
});

test("the global window reports even without events", async () => {
  expect(await reports(Flow.from([])).toArray()).toEqual(["0 done: "]);
});

test("periodic windows follow the clock, skip empty periods and stop their timer", async () => {
  vi.useFakeTimers();
  const { probe, reader } = live((source) =>
    reports(Flow.from(source, { window: { type: "periodic", interval: 100 } })),
  );
  probe.emit(1, 2);
  await vi.advanceTimersByTimeAsync(250);
  probe.emit(3);
  expect(reader.events).toEqual(["0 done: 1,2"]);
  await vi.advanceTimersByTimeAsync(50);
  expect(reader.events).toEqual(["0 done: 1,2", "2 done: 3"]);
  await reader.cancel();
  expect(vi.getTimerCount()).toBe(0);
});

test("a leap past a window's end and its allowed lateness fires only done", async () => {
  const window = { type: "fixed", size: 10, allowedLateness: 5, time: Number };
  const flow = reports(Flow.from([1, 25], { window }));
  expect(await flow.toArray()).toEqual(["0 done: 1", "20 done: 25"]);
});

test("a failure in a stage emits no open window", async () => {
  const failAtTwo = (n) => (n === 2 ? Promise.reject("boom") : n);
  const { probe, reader } = live((source) => reports(Flow.from(source).map(failAtTwo)));
  probe.emit(1, 2);
  await settle();
  expect(reader).toMatchObject({ events: [], reason: "boom" });
});

test("a fixed window fires at its end, takes stragglers, and then counts them late", async () => {
  const onLate = vi.fn();
  const window = { type: "fixed", size: 10, allowedLateness: 5, time: Number, onLate };
  const flow = reports(Flow.from([1, 12, 2, 15, 3, 4], { window }));
  expect(await flow.toArray()).toEqual(["0 watermark: 1", "0 done: 1,2", "10 done: 12,15"]);
  expect(onLate.mock.calls).toEqual([
    [3, 1],
    [4, 2],
  ]);
  expect(await flow.run()).toEqual({ late: 2 });
});

test("time closes a window in a partition that gets no more events", async () => {
  const window = { type: "fixed", size: 10, time: Number };
  const { probe, reader } = live((source) =>
    Flow.from(source).partition({ stages: 64, window }).takeSort(5),
  );
  probe.emit(2, 1, 10);
  await settle();
  expect(reader.events).toEqual([[1, 2]]);
});

test("a window waits for the slowest of several inputs", async () => {
  const slow = probeSource();
  const window = { type: "fixed", size: 10, time: Number };
  const { probe, reader } = live((fast) => reports(Flow.merge([fast, slow], { window })));
  probe.emit(1, 50);
  slow.emit(2);
  await settle();
  expect(reader.events).toEqual([]);
  slow.complete();
  await settle();
  expect(reader.events).toEqual(["0 done: 1,2"]);
});

test("a jump of years opens no windows between", async () => {
  const init = vi.fn(() => 0);
  await Flow.from([0, 1e15], { window: { type: "fixed", size: 1, time: Number } })
    .reduce(init, () => 0)
    .run();
  expect(init).toHaveBeenCalledTimes(2);
});

test("an event without a time is an error", async () => {
  warnings();
  const flow = Flow.from(["soon"], { window: { type: "fixed", size: 1, time: Number } });
  await expect(flow.run()).rejects.toThrow("window.time must return a finite number, got NaN");
});

test("triggers fire by count and by name, and keep the state", async () => {
  const trigger = { every: 3, when: (n) => n === 1 && "one" };
  const flow = Flow.from(range(4)).partition({
    stages: 2,
    key: () => 0,
    window: { type: "global", trigger },
  });
  const fired = (await reports(flow).toArray()).filter((report) => report !== "0 done: ");
  expect(fired).toEqual(["0 one: 0,1", "0 every: 0,1,2", "0 done: 0,1,2,3"]);
});

test("an async onTrigger can reset the state on an interval", async () => {
  vi.useFakeTimers();
  const { probe, reader } = live((source) =>
    Flow.from(source, { window: { type: "global", trigger: { interval: 100 } } })
      .reduce(
        () => 0,
        (sum, n) => sum + n,
      )
      .onTrigger(async (sum) => ({ events: [sum], state: 0 })),
  );
  for (const events of [[1, 2], [4]]) {
    probe.emit(...events);
    await vi.advanceTimersByTimeAsync(100);
  }
  expect(reader.events).toEqual([3, 4]);
});

test("departition does not count a state twice for early triggers", async () => {
  const total = Flow.from(range(100))
    .partition({ window: { type: "global", trigger: { every: 3 } } })
    .reduce(
      () => 0,
      (sum) => sum + 1,
    )
    .departition({ init: () => 0, merge: (all, sum) => all + sum });
  expect(await total.toArray()).toEqual([100]);
});

const counting = (flow) =>
  flow.reduce(
    () => 0,
    (n) => n + 1,
  );

test("without onTrigger, allowed lateness emits each window once", async () => {
  const window = { type: "fixed", size: 10, time: Number, allowedLateness: 5 };
  const counts = counting(Flow.from([1, 2, 11, 3], { window }));
  expect(await counts.toArray()).toEqual([3, 1]);
  expect(await counts.emit("state").toArray()).toEqual([3, 1]);
  const groups = Flow.from([1, 11], { window }).groupBy(() => "all");
  expect(await groups.toArray()).toEqual([
    ["all", [1]],
    ["all", [11]],
  ]);
});

test("a window with a trigger also reports when its end has passed", async () => {
  const window = {
    type: "fixed",
    size: 10,
    time: Number,
    allowedLateness: 5,
    trigger: { every: 9 },
  };
  expect(await counting(Flow.from([1, 2, 11, 3], { window })).toArray()).toEqual([2, 3, 1]);
});

test("many windows that open in any order close in order, each in its time", async () => {
  const shuffled = range(500).map((n) => (n * 137) % 500);
  const window = { type: "fixed", size: 1, time: Number, allowedLateness: 500 };
  const { probe, reader } = live((source) =>
    counting(Flow.from(source).partition({ stages: 3, window })).departition({
      init: () => 0,
      merge: (all, n) => all + n,
      done: (_, { id }) => id,
    }),
  );
  probe.emit(...shuffled, 600, 750);
  await settle();
  expect(reader.events).toEqual(range(250));
  await reader.cancel();
});

test.each([
  ["a fixed limit", () => 100],
  ["a limit on each input's leaps", (newest = 0) => newest + 50],
])("%s sets readings from the future aside, also the first", async (_, maxTime) => {
  const onFuture = vi.fn();
  const window = { type: "fixed", size: 10, time: Number, maxTime, onFuture };
  const flow = reports(Flow.from([8000, 1, 9000, 2, 11], { window }));
  expect(await flow.toArray()).toEqual(["0 done: 1,2", "10 done: 11"]);
  expect(onFuture.mock.calls).toEqual([
    [8000, 1],
    [9000, 2],
  ]);
  expect(await flow.run()).toEqual({ late: 0, future: 2 });
});

test("a join gives onFuture the event itself, and without it warns once", async () => {
  const [onFuture, codes] = [vi.fn(), []];
  const window = { type: "fixed", size: 10, time: Number, maxTime: () => 100 };
  const join = (window) =>
    Flow.from([900, 901, 1]).join([1], { leftKey: Number, rightKey: Number, window }).toArray();
  onTestFinished(onWarning(({ code }) => codes.push(code)));
  expect(await join({ ...window, onFuture })).toEqual([[1, 1]]);
  expect([onFuture.mock.calls[0], codes]).toEqual([[900, 1], []]);
  await join(window);
  expect(codes).toEqual(["FUTURE_EVENT"]);
});

test("maxTime must be a function that gives a number", async () => {
  warnings();
  const flow = (maxTime) =>
    Flow.from([1], { window: { type: "fixed", size: 1, time: Number, maxTime } });
  expect(() => flow(5)).toThrow("window.maxTime");
  await expect(flow((newest) => newest + 1).run()).rejects.toThrow("window.maxTime");
});

const tens = { type: "fixed", size: 10, time: (n) => n };

test("a fixed window without a reducer passes on the events and nothing else", async () => {
  const codes = warnings();
  expect(await Flow.from([1, 11, 21], { window: tens }).toArray()).toEqual([1, 11, 21]);
  expect(codes).toEqual(["OPTION_IGNORED"]);
});

test("mapBatch sees only events, and its results stay in their windows", async () => {
  const mapped = Flow.from([1, 2, 11, 12], { window: tens }).mapBatch((ns) => ns.map((n) => -n));
  expect(await reports(mapped).toArray()).toEqual(["0 done: -1,-2", "10 done: -11,-12"]);
});

test.each([-1, NaN, "5"])("an allowedLateness of %o is refused", (allowedLateness) => {
  expect(() => Flow.from([], { window: { ...tens, allowedLateness } })).toThrow(
    "window.allowedLateness must be a number of at least 0",
  );
});

test("a group that a trigger emits early does not grow afterwards", async () => {
  const window = { type: "global", trigger: { every: 2 } };
  const groups = Flow.from([1, 2, 3], { window }).groupBy(() => "all");
  expect(await groups.toArray()).toEqual([
    ["all", [1, 2]],
    ["all", [1, 2, 3]],
  ]);
});

test("departition merges the states of emitAndReduce, and leaves out its events", async () => {
  const total = Flow.from(range(5))
    .partition({ stages: 2 })
    .emitAndReduce(
      () => 0,
      (sum, n) => ({ state: sum + n, events: [n] }),
    )
    .departition({ init: () => 0, merge: (all, sum) => all + sum });
  expect(await total.toArray()).toEqual([10]);
});
