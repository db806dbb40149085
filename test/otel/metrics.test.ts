import { AggregationTemporality } from "@opentelemetry/sdk-metrics";
import {
  broadcast,
  channel,
  defer,
  distribute,
  forEach,
  from,
  meter,
  take,
  toArray,
} from "headgate";
import { instrumentHub, instrumentMeters, instrumentPipeline } from "headgate/otel";
import { createMessage, startPipeline } from "headgate/pipeline";
import * as rx from "headgate/rxjs";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { elapse } from "../pipeline/support.js";
import { countCallbacks, never, sleep, startSdk } from "./support.js";

function* upTo(end) {
  for (let n = 0; n < end; n++) yield n;
}

beforeEach(() => void vi.useFakeTimers());

describe("a pipeline", () => {
  const outcome = (name) => ({ "headgate.message.outcome": name });

  test("counts what became of its messages, to the end", async () => {
    const sdk = startSdk();
    const acknowledger = { ack: (_, failed) => failed[0]?.data === 2 && Promise.reject("no") };
    let starts = 0;
    const pipeline = startPipeline({
      source: defer(() => (starts++ === 0 ? Promise.reject("down") : [1, 2, 3])),
      transform: (n) => createMessage(n, { acknowledger: { ...acknowledger } }),
      handleMessage: (message) => [sleep(30), message.failed(), never()][message.data - 1],
      shutdownTimeout: 10,
    });
    pipeline.on("error", () => {});
    instrumentPipeline(pipeline, { name: "orders" });
    await elapse(1000);
    expect((await sdk.collect()).sum("headgate.pipeline.pending")).toBe(1);
    void pipeline.stop();
    await elapse(10);

    const { sum, points, all } = await sdk.collect();
    expect(sum("messaging.client.consumed.messages", { "messaging.system": "headgate" })).toBe(3);
    for (const name of ["successful", "failed", "released"]) {
      expect(sum("headgate.pipeline.settled", outcome(name))).toBe(1);
    }
    expect(sum("headgate.pipeline.pending")).toBe(0);
    expect(sum("headgate.pipeline.ack_failures")).toBe(1);
    expect(sum("headgate.pipeline.restarts")).toBe(1);
    expect(sum("messaging.client.operation.duration")).toBe(3);
    const [{ value }] = points("messaging.process.duration", { "error.type": undefined });
    expect([value.sum, value.buckets.boundaries[0]]).toEqual([0.03, 0.005]);
    expect(all.map(({ descriptor }) => descriptor.name)).not.toContain("headgate.collection");
  });

  test.each([
    ["CUMULATIVE", [2, 3, 3]],
    ["DELTA", [2, 1, 0]],
  ])("adds to others of its name, and counts only while instrumented: %s", async (kind, counts) => {
    const sdk = startSdk({ temporality: AggregationTemporality[kind] });
    const consumed = async () =>
      (await sdk.collect()).sum("messaging.client.consumed.messages") ?? 0;
    const pipelines = [startPipeline({}), startPipeline({})];
    const stops = pipelines.map((pipeline) => instrumentPipeline(pipeline, { name: "orders" }));
    for (const pipeline of pipelines) pipeline.push([createMessage(1)]);
    const seen = [await consumed()];
    stops[0]();
    pipelines[0].push([createMessage("unseen")]);
    instrumentPipeline(pipelines[0], { name: "orders" });
    pipelines[0].push([createMessage(1)]);
    await Promise.all(pipelines.map((pipeline) => pipeline.stop()));
    expect([...seen, await consumed(), await consumed()]).toEqual(counts);
  });

  test("has at most 100 types of error", async () => {
    const sdk = startSdk();
    const pipeline = startPipeline({
      source: upTo(300),
      transform: (n) => createMessage(n),
      handleMessage: (m) => m.failed(Object.assign(new Error(), { name: `E${m.data}` })),
    });
    instrumentPipeline(pipeline, { name: "orders" });
    await elapse(10);
    const { points, sum } = await sdk.collect();
    expect(points("messaging.process.duration")).toHaveLength(101);
    expect(sum("messaging.process.duration", { "error.type": "_OTHER" })).toBe(200);
  });

  test("leaves no callback once it has stopped", async () => {
    const { callbacks, meterProvider } = countCallbacks();
    const pipeline = startPipeline({});
    instrumentPipeline(pipeline, { name: "orders", meterProvider });
    expect(callbacks.size).toBe(1);
    await pipeline.stop();
    instrumentPipeline(pipeline, { name: "late", meterProvider });
    expect(callbacks.size).toBe(0);
  });
});

describe("a hub", () => {
  const branch = (name) => ({ "headgate.hub.name": "readings", "headgate.branch.name": name });

  test("shows which branch holds it, and keeps the counts of those that have left", async () => {
    const sdk = startSdk();
    const hub = broadcast(upTo(100));
    instrumentHub(hub, { name: "readings" });
    const slow = hub.branch({ name: "slow", maxDemand: 10 });
    const lossy = hub.branch({ name: "lossy", buffer: { size: 4, overflow: "keep-last" } });
    const fast = toArray(hub.branch({ name: "fast" }));
    await elapse(1);
    let { sum } = await sdk.collect();
    expect(sum("headgate.hub.branches")).toBe(3);
    expect(sum("headgate.hub.buffered")).toBe(hub.stats().buffered);
    expect(sum("headgate.hub.branch.blocking", branch("slow"))).toBe(1);
    expect(sum("headgate.hub.branch.blocking", branch("fast"))).toBe(0);
    expect(sum("headgate.hub.branch.buffered", branch("slow"))).toBe(10);
    expect(sum("headgate.hub.branch.dropped", branch("lossy"))).toBe(6);

    await toArray(slow.pipe(take(1)));
    await fast;
    await toArray(lossy);
    ({ sum } = await sdk.collect());
    expect(sum("headgate.hub.branch.events", branch("fast"))).toBe(100);
    expect(sum("headgate.hub.branch.events", branch("lossy"))).toBe(100);
    expect(sum("headgate.hub.branch.dropped", branch("lossy"))).toBe(96);
    for (const level of ["branches", "buffered", "branch.blocking", "branch.buffered"]) {
      expect(sum(`headgate.hub.${level}`)).toBe(0);
    }
  });

  test("has at most 100 names of branches, however many come and go", async () => {
    const sdk = startSdk();
    const hub = distribute(upTo(Infinity), { keepAlive: true });
    instrumentHub(hub, { name: "readings" });
    for (let n = 0; n < 150; n++) await toArray(hub.branch().pipe(take(1)));
    const { points, sum } = await sdk.collect();
    expect(points("headgate.hub.branch.events")).toHaveLength(101);
    expect(sum("headgate.hub.branch.events", branch("_OTHER"))).toBeGreaterThanOrEqual(50);
    await hub.close();
  });

  test("of Observables is counted too", async () => {
    const sdk = startSdk();
    const hub = rx.broadcast(rx.of(1, 2, 3));
    instrumentHub(hub, { name: "readings" });
    await rx.lastValueFrom(hub.branch());
    expect((await sdk.collect()).sum("headgate.hub.branch.events", branch("branch 0"))).toBe(3);
  });

  test.each([
    ["has completed", [1], {}, (hub) => toArray(hub.branch())],
    [
      "has failed",
      defer(() => Promise.reject("no")),
      {},
      (hub) => toArray(hub.branch()).catch(String),
    ],
    ["has lost its last branch", upTo(Infinity), {}, (hub) => toArray(hub.branch().pipe(take(1)))],
    ["is closed", channel(), { keepAlive: true }, (hub) => hub.close()],
    ["is no longer instrumented", channel(), {}, (_, stop) => stop()],
  ])("leaves no callback once it %s", async (_, input, options, end) => {
    const { callbacks, meterProvider } = countCallbacks();
    const hub = broadcast(input, options);
    const stop = instrumentHub(hub, { name: "readings", meterProvider });
    expect(callbacks.size).toBe(1);
    await end(hub, stop);
    expect(callbacks.size).toBe(0);
  });
});

describe("meters", () => {
  const named = (name) => ({ "headgate.meter.name": name });
  const waiting = (side) => ({ "headgate.meter.waiting_for": side });

  test("add up by name, whether they are running or have finished", async () => {
    const sdk = startSdk();
    const stop = instrumentMeters();
    const input = channel();
    const running = forEach(from(input).pipe(meter("rows")), () => {});
    await input.send(1);
    await toArray(from([1, 2]).pipe(meter("rows")));
    await rx.lastValueFrom(rx.of(1).pipe(rx.meter("clicks")));
    let { sum } = await sdk.collect();
    expect(sum("headgate.meter.events", named("rows"))).toBe(3);
    expect(sum("headgate.meter.events", named("clicks"))).toBe(1);
    expect(sum("headgate.meter.streams", named("rows"))).toBe(1);

    await input.send(2);
    stop();
    await input.send("unseen");
    input.close();
    await running;
    ({ sum } = await sdk.collect());
    expect([sum("headgate.meter.events", named("rows")), sum("headgate.meter.streams")]).toEqual([
      4, 0,
    ]);
  });

  test("tell the seconds waited for the source from those for the consumer", async () => {
    const sdk = startSdk();
    const stop = instrumentMeters();
    async function* late() {
      await sleep(500);
      yield 1;
    }
    void toArray(from(late()).pipe(meter("starved")));
    const input = broadcast(from(upTo(Infinity)).pipe(meter("full")));
    input.branch();
    void toArray(input.branch());
    await elapse(2000);
    stop();
    await input.close();
    const { sum } = await sdk.collect();
    const waited = (name, side) =>
      sum("headgate.meter.wait_time", { ...named(name), ...waiting(side) });
    expect([waited("starved", "source"), waited("starved", "consumer")]).toEqual([0.5, 0]);
    expect([waited("full", "source"), waited("full", "consumer")]).toEqual([0, 2]);
  });

  test("have at most 100 names", async () => {
    const sdk = startSdk();
    const stop = instrumentMeters();
    for (let n = 0; n < 150; n++) await toArray(from([1]).pipe(meter(`user ${n}`)));
    stop();
    const { points, sum } = await sdk.collect();
    expect(points("headgate.meter.events")).toHaveLength(101);
    expect(sum("headgate.meter.events", named("_OTHER"))).toBe(50);
  });

  test("are exported once to each provider, and leave no callback", () => {
    const { callbacks, meterProvider } = countCallbacks();
    const stop = instrumentMeters({ meterProvider });
    expect(() => instrumentMeters({ meterProvider })).toThrow("instrumented already");
    expect(callbacks.size).toBe(1);
    stop();
    instrumentMeters({ meterProvider })();
    expect(callbacks.size).toBe(0);
  });
});
