import { channel } from "headgate";
import { startPipeline } from "headgate/pipeline";
import { testBatch, testMessage } from "headgate/testing";
import { beforeEach, expect, test, vi } from "vitest";
import { range } from "../support/events.js";
import { sleep } from "../support/time.js";
import { elapse, recorder } from "./support.js";

beforeEach(() => void vi.useFakeTimers({ now: 0 }));

function batching(options, handleMessage?) {
  const batches = [];
  const source = channel();
  const { log, transform } = recorder();
  const handleBatch = (messages, { trigger }) =>
    void batches.push(`${messages.map((m) => m.data)} ${trigger} at ${Date.now()}`);
  const pipeline = startPipeline({
    source,
    transform,
    handleMessage,
    batchers: { default: { handleBatch, ...options } },
  });
  return {
    batches,
    pipeline,
    log,
    send: (...events) => events.forEach((event) => source.push(event)),
  };
}

test("batches close by size, timeout, flush mode and stopping", async () => {
  const { batches, pipeline, send, log } = batching({ size: 3, timeout: 100 }, (m) =>
    m.data === "now" ? m.withBatchMode("flush") : m,
  );
  send(1, 2, 3, 4);
  await elapse(150);
  expect(vi.getTimerCount()).toBe(0);
  send(5, "now", 6);
  await elapse(10);
  await pipeline.stop();
  expect(batches).toEqual([
    "1,2,3 size at 0",
    "4 timeout at 100",
    "5,now flush at 150",
    "6 flush at 160",
  ]);
  expect(log.calls).toBe(4);
});

test("batches close by weight, and a message that cannot be weighed fails alone", async () => {
  const { batches, pipeline, send, log } = batching({ weight: (m) => m.data, maxWeight: 10 });
  send(6, 6, "heavy", 3, 20);
  await elapse(0);
  await pipeline.stop();
  expect(batches).toEqual(["6 size at 0", "6,3 size at 0", "20 size at 0"]);
  expect(log.failed).toEqual(["heavy"]);
});

test.each([
  [{ maxWeight: 1e9 }, 100],
  [{ maxWeight: 1e9, weight: () => 1 }, 150],
])("with %o and no size, a batch takes %i of 150 messages", async (options, size) => {
  const handleBatch = vi.fn();
  batching({ ...options, handleBatch }).send(...range(150));
  await elapse(1000);
  expect(handleBatch.mock.calls[0][0]).toHaveLength(size);
});

test("batches of one key run in order, and other keys beside them", async () => {
  const starts = [];
  const handleBatch = ([{ data }], { batchKey }) =>
    sleep(10, starts.push(`${batchKey}${data} at ${Date.now()}`));
  const { send } = batching({ size: 1, concurrency: 4, handleBatch }, (m) =>
    m.withBatchKey(m.data < 3 ? "a" : "b"),
  );
  send(1, 2, 3);
  await elapse(100);
  expect(starts).toEqual(["a1 at 0", "b3 at 0", "a2 at 10"]);
});

test("endless keys with no timeout do not pile up", async () => {
  const { pipeline, send } = batching({ timeout: Infinity, handleBatch() {} }, (m) =>
    m.withBatchKey(m.data),
  );
  send(...range(10_500));
  await vi.waitUntil(() => pipeline.stats().successful === 500, { timeout: 20_000, interval: 1 });
  expect(pipeline.stats().pending).toBe(10_000);
});

test("a batch handler fails single messages by returning them, and all by throwing", async () => {
  const handleBatch = ([a, b]) => (a.data === 1 ? [b.failed("duplicate")] : Promise.reject("down"));
  const { successful, failed } = await testBatch(
    startPipeline({ batchers: { default: { size: 2, handleBatch } } }),
    [1, 2, 3, 4],
  );
  expect([successful.map((m) => m.data), failed.map((m) => m.reason)]).toEqual([
    [1],
    ["duplicate", "down", "down"],
  ]);
});

test("a batch handler's timeout is retried like a throw", async () => {
  const handleBatch = vi.fn().mockReturnValueOnce(sleep(1000));
  const outcome = testMessage(
    startPipeline({
      retry: { delay: 5 },
      batchers: { default: { handlerTimeout: 10, handleBatch } },
    }),
    1,
  );
  await elapse(15);
  expect([(await outcome).status, handleBatch.mock.calls.length]).toEqual(["ok", 2]);
});

test.each([undefined, "stroe"])(
  "the batcher %s fails its message, and names those there are",
  async (name) => {
    const pipeline = startPipeline({
      handleMessage: (m) => name && m.withBatcher(name),
      batchers: { store: { handleBatch() {} } },
    });
    const { reason } = await testMessage(pipeline, 1);
    expect(reason).toMatchObject({
      code: "UNKNOWN_BATCHER",
      message: expect.stringContaining('one of "store"'),
    });
  },
);

test("batches with one key take turns even across partitions, while other keys overlap", async () => {
  const { log, transform } = recorder();
  const running = new Set();
  const seen = { partitions: new Set(), clashes: 0, mostAtOnce: 0 };
  async function handleBatch(_, { batchKey, partition }) {
    if (running.has(batchKey)) seen.clashes++;
    if (batchKey === 0) seen.partitions.add(partition);
    seen.mostAtOnce = Math.max(seen.mostAtOnce, running.add(batchKey).size);
    await sleep(10);
    running.delete(batchKey);
  }
  startPipeline({
    source: range(24),
    transform,
    partitionBy: ({ data }) => data,
    handleMessage: (message) => message.withBatchKey(message.data % 3),
    batchers: { default: { handleBatch, size: 1, concurrency: 4 } },
  });
  await elapse(1000);
  expect([log.successful.length, seen.clashes]).toEqual([24, 0]);
  expect(seen.partitions.size).toBeGreaterThan(1);
  expect(seen.mostAtOnce).toBeGreaterThan(1);
});
