import fc from "fast-check";
import { producer } from "headgate";
import { createMessage, startPipeline } from "headgate/pipeline";
import { probeSource } from "headgate/testing";
import { expect, test, vi } from "vitest";
import { cases } from "../support/effort.js";
import { never } from "../support/events.js";
import { sleep } from "../support/time.js";
import { ascending } from "./support.js";

const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const small = fc.integer({ min: 1, max: 4 });
const job = fc.record({
  key: fc.nat(3),
  delay: fc.nat(20),
  fate: fc.constantFrom("ok", "ok", "ok", "throw", "fail", "hang", "early", "batch fails", "stop"),
  batcher: fc.constantFrom("a", "b"),
});
const scenario = fc.record({
  producers: fc.array(fc.array(job, { maxLength: 25, size: "max" }), {
    minLength: 1,
    maxLength: 3,
  }),
  processors: fc.record({ concurrency: small, maxDemand: small, timeout: maybe(fc.constant(50)) }),
  batcher: maybe(fc.record({ size: small, concurrency: small, timeout: fc.nat(30) })),
  retry: maybe(fc.record({ count: small, delay: fc.nat(5) })),
  rateLimit: maybe(fc.record({ limit: small, interval: small })),
  partitioned: fc.boolean(),
  producerFails: fc.boolean(),
  ackDelay: fc.nat(10),
  pauseAt: fc.nat(100),
  stopAt: fc.oneof(fc.nat(100), fc.constant(20_000)),
  shutdownTimeout: fc.constantFrom(0, 25, 10_000),
});

const SUCCEEDS = { ok: true, early: true, stop: true };

async function play({
  producers,
  batcher,
  partitioned,
  producerFails,
  ackDelay,
  pauseAt,
  stopAt,
  ...options
}) {
  vi.useFakeTimers();
  const seen = { taken: [], settled: [], acknowledged: 0, handled: [], batched: [] };
  const acknowledger = {
    async ack(successful, failed) {
      seen.settled.push(...successful, ...failed);
      await sleep(ackDelay);
      seen.acknowledged += successful.length + failed.length;
    },
  };
  const sources = producers.map((jobs) => {
    const rest = [...jobs];
    const next = (demand) =>
      rest.length > 0 ? rest.splice(0, demand) : producerFails ? Promise.reject("down") : null;
    return probeSource(producer((demand) => sleep(2).then(() => next(demand))));
  });
  async function handleBatch(messages) {
    seen.batched.push(...messages.map((message) => message.data));
    await sleep(messages[0].data.delay);
    return messages
      .filter(({ data }) => data.fate === "batch fails")
      .map((message) => message.failed());
  }
  const pipeline = startPipeline({
    ...options,
    sources,
    transform: (given) =>
      createMessage({ ...given, id: seen.taken.push(given) - 1 }, { acknowledger }),
    partitionBy: partitioned ? ({ data }) => data.key : undefined,
    async handleMessage(message) {
      const { fate, delay } = message.data;
      if (!seen.handled.includes(message.data)) seen.handled.push(message.data);
      if (fate === "stop" && delay === 0) void pipeline.stop();
      if (fate === "early") void message.ack();
      await (fate === "hang" ? never() : sleep(delay));
      if (fate === "throw") throw "boom";
      return fate === "fail" ? message.failed() : message.withBatcher(message.data.batcher);
    },
    batchers: batcher && { a: { ...batcher, handleBatch }, b: { ...batcher, handleBatch } },
  });
  pipeline.on("error", () => {});
  setTimeout(() => (pipeline.pause(), setTimeout(pipeline.resume, 15)), pauseAt);
  setTimeout(pipeline.stop, stopAt);
  const acknowledgedAtEnd = pipeline.done.catch(() => {}).then(() => seen.acknowledged);
  await vi.runAllTimersAsync();
  return { ...seen, sources, stats: pipeline.stats(), acknowledgedAtEnd: await acknowledgedAtEnd };
}

test("every message taken is settled exactly once, rightly, before done", () =>
  fc.assert(
    fc.asyncProperty(scenario, async (given) => {
      const { taken, settled, acknowledgedAtEnd, sources, stats, handled, batched } =
        await play(given);
      expect(taken).toHaveLength(sources.reduce((sum, source) => sum + source.delivered, 0));
      expect(ascending(settled.map(({ data }) => data.id))).toEqual(taken.map((_, id) => id));
      expect([acknowledgedAtEnd, stats.pending, stats.status]).toEqual([
        taken.length,
        0,
        "stopped",
      ]);
      for (const source of sources) expect(source.active).toBe(0);

      for (const { status, data } of settled.filter((message) => message.status !== "released")) {
        const succeeds = SUCCEEDS[data.fate] ?? (data.fate === "batch fails" && !given.batcher);
        expect(status).toBe(succeeds ? "ok" : "failed");
      }
      if (!given.partitioned || given.producers.length > 1) return;
      for (const [list, lane] of [
        [handled, ({ key }) => key],
        [batched, ({ key, batcher }) => key + batcher],
      ]) {
        for (const name of new Set(list.map(lane))) {
          const ids = list.filter((data) => lane(data) === name).map(({ id }) => id);
          expect(ids).toEqual(ascending(ids));
        }
      }
    }),
    { numRuns: cases(300) },
  ));
