import { createRateLimiter } from "headgate";
import { startPipeline } from "headgate/pipeline";
import { probeSource } from "headgate/testing";
import { beforeEach, expect, test, vi } from "vitest";
import { count, never, range } from "../support/events.js";
import { fullWarnings } from "../support/large.js";
import { sleep } from "../support/time.js";
import { elapse, recorder } from "./support.js";

const partitionBy = ({ data }) => data;
const mostInAnInterval = (times, interval) =>
  Math.max(...times.map((from) => times.filter((t) => t >= from && t < from + interval).length));

beforeEach(() => void vi.useFakeTimers({ now: 0 }));

test("a slow key holds up only itself", async () => {
  const { log, transform } = recorder();
  startPipeline({
    source: [...Array(40).fill("slow"), ...range(200)],
    transform,
    partitionBy,
    processors: { concurrency: 20 },
    handleMessage: ({ data }) => sleep(data === "slow" ? 500 : 1),
  });
  await elapse(50);
  expect(log.successful).toEqual(range(200));
});

test("eight keys keep eight processors busy, and objects are keys by content", async () => {
  const handleMessage = vi.fn(() => sleep(100));
  const source = range(32).map((n) => ({ id: n >> 2 }));
  startPipeline({ source, transform: recorder().transform, partitionBy, handleMessage });
  await elapse(1);
  expect(handleMessage.mock.calls.map(([{ data }]) => data.id)).toEqual(range(8));
});

test.each([
  [{}, 1000, 80],
  [{ maxDemand: 2 }, 16, 16],
])(
  "with the processors %o, %i messages wait for a busy key",
  async (processors, waiting, readAhead) => {
    const source = probeSource(count());
    const { transform } = recorder();
    startPipeline({
      source,
      transform,
      processors,
      partitionBy: () => "busy",
      handleMessage: never,
    });
    await elapse(1000);
    expect(source.delivered).toBeGreaterThan(waiting);
    expect(source.delivered).toBeLessThanOrEqual(1 + waiting + readAhead);
  },
);

test("a message that fails blocks no later one with its key", async () => {
  const { log, transform } = recorder();
  startPipeline({
    source: range(3),
    transform,
    partitionBy: () => "same",
    handleMessage: ({ data }) => (data === 0 ? Promise.reject("boom") : sleep(1)),
    handleFailed() {},
  });
  await elapse(50);
  expect(log).toMatchObject({ failed: [0], successful: [1, 2] });
});

test("a batcher that is stuck stops the source", async () => {
  const source = probeSource(count());
  const batchers = { default: { size: 10, concurrency: 2, handleBatch: never } };
  startPipeline({ source, transform: recorder().transform, batchers });
  await elapse(1000);
  const read = source.delivered;
  await elapse(5000);
  expect(source.delivered).toBe(read);
  expect(read).toBeLessThan(250);
});

test("the warning about a stuck batcher names it", async () => {
  const warnings = fullWarnings();
  const batchers = { idle: { handleBatch: never }, store: { size: 10, handleBatch: never } };
  const handleMessage = (message) => message.withBatcher("store");
  startPipeline({ source: count(), transform: recorder().transform, handleMessage, batchers });
  await elapse(25_000);
  expect(warnings).toEqual([
    { code: "STALLED", message: expect.stringMatching(/"batcher store".*its work ends/) },
  ]);
});

test("a batch that waits for its key takes no slot", async () => {
  const { log, transform } = recorder();
  const handleBatch = ([{ data }]) => sleep(data === "slow" ? 500 : 1);
  startPipeline({
    source: ["slow", "slow", "a", "b"],
    transform,
    handleMessage: (message) => message.withBatchKey([message.data]),
    batchers: { default: { size: 1, concurrency: 2, handleBatch } },
  });
  await elapse(50);
  expect(log.successful).toEqual(["a", "b"]);
});

test.each([
  ["after a stall", () => sleep(Math.max(2000 - Date.now(), 0))],
  ["with retries", () => Promise.reject("again")],
])("no interval sees more calls than the limit, %s", async (_, work) => {
  const times = [];
  const pipeline = startPipeline({
    source: range(100),
    transform: recorder().transform,
    rateLimit: { limit: 5, interval: 100 },
    retry: { delay: 1 },
    handleMessage: () => (times.push(Date.now()), work()),
  });
  await elapse(20_000);
  expect([mostInAnInterval(times, 100), pipeline.stats().status]).toEqual([5, "stopped"]);
});

test("pipelines share a limiter, with or without a handler", async () => {
  const { log, transform } = recorder();
  const rateLimit = createRateLimiter({ limit: 3, interval: 100 });
  startPipeline({ source: range(9), transform, rateLimit, handleMessage() {} });
  startPipeline({ source: range(9), transform, rateLimit });
  await elapse(250);
  expect(log.successful).toHaveLength(9);
});
