import { TimeoutError } from "headgate";
import { createMessage, startPipeline } from "headgate/pipeline";
import { probeSource, testMessage } from "headgate/testing";
import { beforeEach, expect, test, vi } from "vitest";
import { count, never, range } from "../support/events.js";
import { sleep } from "../support/time.js";
import { ascending, elapse, listen, recorder } from "./support.js";

beforeEach(() => void vi.useFakeTimers({ now: 0 }));

test("a throw fails only its message, which handleFailed sees before the acknowledger", async () => {
  const { log, transform } = recorder();
  const dead = [];
  await startPipeline({
    source: range(4),
    transform,
    context: "shared",
    handleMessage: ({ data }) => (data === 2 ? Promise.reject("boom") : "anything else"),
    handleFailed: (messages, { context }) =>
      dead.push([messages.map((m) => m.data), context, log.failed.length]),
  }).done;
  expect(log).toMatchObject({ successful: [0, 1, 3], failed: [2], reasons: ["boom"] });
  expect(dead).toEqual([[[2], "shared", 0]]);
});

test("blocked processors stop the source at concurrency × (maxDemand + 1)", async () => {
  const probe = probeSource(count());
  const handleMessage = vi.fn(never);
  startPipeline({
    source: probe,
    transform: recorder().transform,
    processors: { concurrency: 2, maxDemand: 4 },
    handleMessage,
  });
  await elapse(1000);
  expect(handleMessage).toHaveBeenCalledTimes(2);
  expect(probe.delivered).toBeLessThanOrEqual(10);
});

test("prepareMessages sees chunks, and what it fails is not handled", async () => {
  const { log, transform } = recorder();
  const handled = [];
  await startPipeline({
    source: range(4),
    transform,
    processors: { concurrency: 1, minDemand: 0, maxDemand: 2 },
    prepareMessages: ([a, b]) =>
      a.data === 0 ? [a.withData("loaded"), b.failed("missing")] : Promise.reject("down"),
    handleMessage: ({ data }) => void handled.push(data),
  }).done;
  expect(handled).toEqual(["loaded"]);
  expect(log).toMatchObject({ successful: [0], reasons: ["missing", "down", "down"] });
});

test.each([undefined, { count: 1, delay: 10 }])(
  "a timeout aborts and fails a handler, with retry %o",
  async (retry) => {
    const signals = [];
    const pipeline = startPipeline({
      retry,
      processors: { timeout: 50 },
      handleMessage: (_, { signal }) => (signals.push(signal), never()),
    });
    const outcome = testMessage(pipeline, 1);
    await elapse(110);
    expect((await outcome).reason).toBeInstanceOf(TimeoutError);
    expect(signals.map((signal) => signal.aborted)).toEqual(retry ? [true, true] : [true]);
  },
);

test("temporary errors are retried with back-off, and permanent ones are not", async () => {
  const { log, transform } = recorder();
  const calls = { temporary: [], permanent: [], explicit: [] };
  startPipeline({
    source: Object.keys(calls),
    transform,
    retry: { count: 3, delay: 100, when: (reason) => reason === "temporary" },
    handleMessage(message) {
      if (calls[message.data].push(Date.now()) === 3) return;
      if (message.data === "explicit") return message.failed("temporary");
      throw message.data;
    },
  });
  await elapse(1000);
  expect(calls).toEqual({ temporary: [0, 100, 300], permanent: [0], explicit: [0] });
  expect(log.successful).toEqual(["temporary"]);
});

test("an early acknowledgement is the only one", async () => {
  const { log, transform } = recorder();
  const handleMessage = async (message) => {
    await message.ack();
    throw "later";
  };
  await startPipeline({ source: [1], transform, handleMessage }).done;
  expect(log).toMatchObject({ successful: [1], failed: [], calls: 1 });
});

test("handleFailed can choose an action, but not undo the failure", async () => {
  const handleFailed = (messages) => messages.map((message) => message.withAction("delete"));
  const pipeline = startPipeline({
    handleMessage: (message) => message.failed("bad"),
    handleFailed,
  });
  expect(await testMessage(pipeline, 1)).toMatchObject({
    status: "failed",
    reason: "bad",
    action: "delete",
  });
});

test("faults outside the handlers are reported with what they concern, and the rest goes on", async () => {
  const { log, transform } = recorder();
  const broken = { ack: () => Promise.reject("offline") };
  const pipeline = startPipeline({
    source: range(5),
    transform: (n) =>
      n === 0 ? JSON.parse("{") : n < 3 ? createMessage(n, { acknowledger: broken }) : transform(n),
    handleMessage: (message) => (message.data === 4 ? message.failed() : message),
    handleFailed: () => Promise.reject("no queue"),
  });
  const errors = listen(pipeline, "error");
  await pipeline.done;
  const dataAt = (stage) =>
    errors
      .filter((error) => error.stage === stage)
      .flatMap((error) => error.event ?? error.messages.map((m) => m.data));
  expect(["transform", "acknowledger", "handleFailed"].map(dataAt)).toEqual([[0], [1, 2], [4]]);
  expect(log).toMatchObject({ successful: [3], failed: [4] });
  expect(pipeline.stats()).toMatchObject({
    status: "stopped",
    received: 4,
    ackFailures: 2,
    pending: 0,
  });
});

test("telemetry gives durations, and reads no clock without a listener", async () => {
  const start = () =>
    startPipeline({
      source: [1],
      transform: recorder().transform,
      handleMessage: () => sleep(30),
      batchers: { default: { handleBatch: () => sleep(20) } },
    });
  const now = vi.spyOn(performance, "now");
  start();
  await elapse(100);
  expect(now).not.toHaveBeenCalled();

  const pipeline = start();
  const events = ["message", "batch", "ack"].map((name) => listen(pipeline, name));
  await elapse(100);
  expect(events).toMatchObject([
    [{ duration: 30 }],
    [{ duration: 20, size: 1, batcher: "default" }],
    [{ duration: 0, failed: [] }],
  ]);
});

test("outside a pipeline, a message settles once through ack or nack", async () => {
  const { log, transform } = recorder();
  const [a, b] = [1, 2].map(transform);
  await Promise.all([a.ack(), a.withData(9).nack(), b.nack("no")]);
  expect([ascending(log.successful), log.reasons]).toEqual([[1], ["no"]]);
});

test.each([
  [{ processors: { concurrency: 0 } }, "processors.concurrency must be an integer from 1"],
  [{ batchers: { store: {} } }, "batchers.store.handleBatch must be a function"],
  [{ rateLimit: { limit: 1 } }, "interval must be from 1"],
  [{ retry: { count: -1 }, handleMessage() {} }, "count must be an integer of at least 0"],
])("the bad option %o throws before any source is touched", (options, message) => {
  const probe = probeSource();
  expect(() => startPipeline({ source: probe, ...options })).toThrow(message);
  expect(probe.connections).toBe(0);
});

test("outcomes that come while the acknowledger is busy share its next call", async () => {
  const sizes = [];
  const acknowledger = { ack: (successful) => sleep(10, sizes.push(successful.length)) };
  startPipeline({
    source: range(100).map((n) => createMessage(n, { acknowledger })),
    processors: { concurrency: 1, maxDemand: 100 },
    handleMessage() {},
  });
  await elapse(100);
  expect(sizes).toEqual([1, 1, 98]);
});

test("withMetadata adds to a copy's metadata", () => {
  const message = createMessage("data", { metadata: { id: 7, tenant: "a" } });
  expect(message.withMetadata({ tenant: "b" }).metadata).toEqual({ id: 7, tenant: "b" });
  expect(message.metadata).toEqual({ id: 7, tenant: "a" });
});

test("a partitionBy that throws fails only that message, which is not handled", async () => {
  const { log, transform } = recorder();
  const handled = [];
  startPipeline({
    source: range(3),
    transform,
    partitionBy({ data }) {
      if (data === 1) throw "no key";
      return data;
    },
    handleMessage: ({ data }) => void handled.push(data),
  });
  await elapse(100);
  expect([ascending(handled), ascending(log.successful)]).toEqual([
    [0, 2],
    [0, 2],
  ]);
  expect([log.failed, log.reasons]).toEqual([[1], ["no key"]]);
});

test("a push that would leave too many messages pending is refused whole", async () => {
  const { log, transform } = recorder();
  const pipeline = startPipeline({ source: probeSource(), handleMessage() {} });
  expect(() => pipeline.push(Array(1_000_001).fill(transform(0)))).toThrow(
    expect.objectContaining({ code: "LIMIT_EXCEEDED" }),
  );
  pipeline.push([transform(1)]);
  await elapse(100);
  expect(log.successful).toEqual([1]);
});
