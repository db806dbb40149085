import { asyncMap, createConcurrencyLimiter, from, onWarning, run } from "headgate";
import { createMessage, startPipeline } from "headgate/pipeline";
import { beforeEach, expect, test, vi } from "vitest";
import { range } from "../support/events.js";
import { sleep } from "../support/time.js";

const elapse = (ms) => vi.advanceTimersByTimeAsync(ms);
const start = (events, options) =>
  startPipeline({ source: events.map((event) => createMessage(event)), ...options });
const perHost = { limit: 1, interval: 100, key: ({ data }) => data[0] };

async function finished({ done }) {
  const end = done.then(() => Date.now());
  await vi.runAllTimersAsync();
  return end;
}

function timing() {
  const starts = {};
  return { starts, handleMessage: ({ data }) => void (starts[data] = Date.now()) };
}

beforeEach(() => void vi.useFakeTimers({ now: 0 }));

test("several rate limits hold at once", async () => {
  const { starts, handleMessage } = timing();
  const rateLimit = [
    { limit: 2, interval: 100 },
    { limit: 3, interval: 1000 },
  ];
  await finished(start(range(5), { handleMessage, rateLimit }));
  expect(Object.values(starts)).toEqual([0, 0, 100, 1000, 1000]);
});

test.each([1, 8])(
  "a key's rate limit holds up no other key of %i processors",
  async (concurrency) => {
    const { starts, handleMessage } = timing();
    const options = { handleMessage, rateLimit: perHost, processors: { concurrency } };
    await finished(start(["a1", "a2", "a3", "b1"], options));
    expect(starts).toEqual({ a1: 0, b1: 0, a2: 100, a3: 200 });
  },
);

test("a rate limit for each key keeps the order of a partition", async () => {
  const { starts, handleMessage } = timing();
  const options = { handleMessage, rateLimit: perHost, processors: { concurrency: 1 } };
  await finished(start(["a1", "a2", "b1"], { ...options, partitionBy: () => "all" }));
  expect(Object.keys(starts)).toEqual(["a1", "a2", "b1"]);
});

test("setRateLimit moves the messages that wait to the new limits", async () => {
  const { starts, handleMessage } = timing();
  const rateLimit = { limit: 1, interval: 60_000, weight: () => 1 };
  const pipeline = start(["a1", "a2", "a3", "b1"], { handleMessage, rateLimit });
  await elapse(10);
  pipeline.setRateLimit([perHost]);
  await finished(pipeline);
  expect(starts).toEqual({ a1: 0, a2: 10, b1: 10, a3: 110 });
});

test("processors, a batcher and a stream share a limiter, which can pause them", async () => {
  const concurrency = createConcurrencyLimiter({ limit: 0 });
  const load = { running: 0, most: 0, calls: 0 };
  async function work() {
    load.calls++;
    load.most = Math.max(load.most, ++load.running);
    await sleep(10);
    load.running--;
  }
  const pipeline = start(range(40), {
    processors: { concurrency },
    handleMessage: work,
    batchers: { default: { size: 2, concurrency, handleBatch: work } },
  });
  const stream = run(from(range(20)).pipe(asyncMap(work, { concurrency })));
  await elapse(1000);
  expect(load.calls).toBe(0);
  concurrency.limit = 12;
  await Promise.all([finished(pipeline), stream]);
  expect(load).toEqual({ running: 0, most: 12, calls: 80 });
  expect(pipeline.stats().successful).toBe(40);
});

const rollsBack = (_, { signal }) =>
  new Promise((resolve) => (signal.onabort = resolve)).then(() => sleep(2000));

test.each([
  [undefined, 100],
  [500, 600],
  [9000, 2100],
])("with a gracePeriod of %s, a stop that times out is done at %i ms", async (gracePeriod, at) => {
  const pipeline = start([1], { handleMessage: rollsBack, shutdownTimeout: 100, gracePeriod });
  pipeline.on("error", () => {});
  await elapse(0);
  void pipeline.stop();
  expect(await finished(pipeline)).toBe(at);
});

test("a gracePeriod waits for a batch that timed out, and is no failure to drain", async () => {
  const errors = [];
  const pipeline = start([1], {
    batchers: { default: { handleBatch: rollsBack, handlerTimeout: 10 } },
    handleFailed() {},
    shutdownTimeout: 100,
    gracePeriod: 9000,
  });
  pipeline.on("error", (error) => errors.push(error));
  await elapse(0);
  void pipeline.stop();
  expect(await finished(pipeline)).toBe(2010);
  expect(errors).toEqual([]);
});

test("a partitionBy that throws is reported", async () => {
  const warnings = [];
  const remove = onWarning(({ message }) => warnings.push(message));
  await finished(start([null], { partitionBy: ({ data }) => data.id, handleMessage() {} }));
  remove();
  expect(warnings).toEqual([expect.stringMatching(/partitionBy: TypeError/)]);
});
