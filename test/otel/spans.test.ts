import { propagation, SpanKind, SpanStatusCode, trace } from "@opentelemetry/api";
import { channel } from "headgate";
import { instrumentPipeline } from "headgate/otel";
import { createMessage, startPipeline } from "headgate/pipeline";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { elapse } from "../pipeline/support.js";
import {
  errorTypes,
  linked,
  never,
  sleep,
  spanId,
  startSdk,
  traceId,
  traceparent,
} from "./support.js";

const acknowledger = { ack() {} };
const traced = (n, options) =>
  createMessage(n, { metadata: { headers: { traceparent: traceparent(n) } }, ...options });

function start(options, instrumentation) {
  const pipeline = startPipeline(options);
  const stop = instrumentPipeline(pipeline, { name: "orders", ...instrumentation });
  return { pipeline, done: pipeline.done, stop };
}

beforeEach(() => void vi.useFakeTimers());

test("a message's span follows the conventions, and continues its sender's trace", async () => {
  const sdk = startSdk();
  await start(
    { source: [traced(7, { attempt: 2 })], handleMessage() {} },
    { name: "billing", system: "nats", destination: "orders" },
  ).done;
  const [span, ...others] = sdk.spans();
  expect(others).toEqual([]);
  expect(span).toMatchObject({
    name: "process orders",
    kind: SpanKind.CONSUMER,
    status: { code: SpanStatusCode.UNSET },
    parentSpanContext: { traceId: traceId(7), spanId: spanId(7), isRemote: true },
    instrumentationScope: { name: "headgate" },
  });
  expect(linked(span)).toEqual([spanId(7)]);
  expect(span.attributes).toEqual({
    "messaging.system": "nats",
    "messaging.destination.name": "orders",
    "messaging.operation.name": "process",
    "messaging.operation.type": "process",
    "headgate.pipeline.name": "billing",
    "headgate.message.attempt": 2,
  });
});

test("no span or metric has a message's data, keys, id or headers", async () => {
  const sdk = startSdk();
  const metadata = { id: "secret", headers: { secret: "secret", traceparent: traceparent(1) } };
  await start({
    source: [createMessage("secret", { metadata, acknowledger, ackData: "secret" })],
    partitionBy: () => "secret",
    prepareMessages() {},
    handleMessage: (message) => message.withBatchKey("secret"),
    batchers: { default: { handleBatch: ([message]) => message.failed("secret") } },
    handleFailed() {},
  }).done;
  const spans = sdk
    .spans()
    .map((span) => [span.name, span.attributes, span.status, span.events, span.links]);
  expect(spans).toHaveLength(5);
  expect(JSON.stringify([spans, (await sdk.collect()).all])).not.toMatch("secret");
});

test("calls with several messages link to each, and are active for their code", async () => {
  const sdk = startSdk();
  const active = [];
  const note = () => void active.push(trace.getActiveSpan().name);
  await start({
    source: [0, 1, 2].map((n) => traced(n, { acknowledger: { ack: n === 0 ? note : () => {} } })),
    prepareMessages: note,
    batchers: {
      default: { handleBatch: (messages) => (note(), messages.splice(0, 1)[0].failed("no")) },
    },
    handleFailed: note,
  }).done;
  expect(active).toEqual(
    ["prepare", "process_batch", "process_failed", "settle"].map((name) => `${name} orders`),
  );
  const [batch] = sdk.spans("process_batch orders");
  expect(batch.parentSpanContext).toBeUndefined();
  expect(linked(batch)).toEqual([0, 1, 2].map(spanId));
  expect(batch.attributes).toMatchObject({
    "messaging.operation.type": "process",
    "messaging.batch.message_count": 3,
    "headgate.batcher.name": "default",
    "headgate.batch.trigger": "flush",
    "headgate.batch.failed_count": 1,
    "error.type": "_OTHER",
  });
  expect(linked(sdk.spans("prepare orders")[0])).toEqual([0, 1, 2].map(spanId));
  expect(sdk.spans("process_failed orders").map(linked)).toEqual([[spanId(0)]]);
  expect(errorTypes(sdk.spans("process_failed orders"))).toEqual([undefined]);
  const settles = sdk.spans("settle orders");
  expect(settles.map(linked)).toEqual([[spanId(0)], [spanId(1)], [spanId(2)]]);
  expect(settles[0].kind).toBe(SpanKind.CLIENT);
  expect(settles[0].attributes["messaging.operation.type"]).toBe("settle");
});

test("a batch links to the process span of a message that came with no trace", async () => {
  const sdk = startSdk();
  await start({
    source: [createMessage(1)],
    handleMessage: () => createMessage("replaced"),
    batchers: { default: { handleBatch() {} } },
  }).done;
  const [processed, batch] = sdk.spans();
  expect(linked(batch)).toEqual([processed.spanContext().spanId]);
});

describe("context", () => {
  test.each([
    ["side by side", {}],
    ["one at a time", { processors: { concurrency: 1 } }],
    ["with keys", { partitionBy: ({ data }) => data % 3 }],
    ["with a rate limit", { rateLimit: { limit: 7, interval: 5 } }],
    ["with a timeout", { processors: { timeout: 1000 } }],
  ])("of one message never reaches another, %s and with retries", async (_, options) => {
    const sdk = startSdk();
    const failedOnce = new Set();
    const baggage = [];
    const message = (n) => {
      const headers = n % 2 ? { traceparent: traceparent(n), baggage: `n=${n}` } : {};
      return createMessage(n, { metadata: { headers }, acknowledger });
    };
    const { pipeline } = start({
      ...options,
      retry: { count: 1, delay: 3 },
      async handleMessage({ data: n }) {
        // The next message enters from inside this one's span.
        if (n < 50 && !failedOnce.has(n)) pipeline.push([message(n + 10)]);
        await sleep((n * 7) % 5);
        if (n % 5 === 0 && !failedOnce.has(n)) {
          failedOnce.add(n);
          throw new Error("again");
        }
        baggage[n] = propagation.getActiveBaggage()?.getEntry("n").value;
        sdk.tracer.startSpan("save", { attributes: { n } }).end();
      },
    });
    pipeline.push(Array.from({ length: 10 }, (_, n) => message(n)));
    await elapse(1000);
    await pipeline.stop();

    const saves = sdk.spans("save");
    const byId = new Map(sdk.spans("process orders").map((s) => [s.spanContext().spanId, s]));
    expect(new Set(saves.map((span) => span.spanContext().traceId)).size).toBe(60);
    for (const { attributes, parentSpanContext } of saves) {
      const { n } = attributes;
      const sender = byId.get(parentSpanContext.spanId).parentSpanContext;
      expect([sender?.spanId, baggage[n]]).toEqual(
        n % 2 ? [spanId(n), String(n)] : [undefined, undefined],
      );
    }
    expect(sdk.open.size).toBe(0);
  });

  test("around the pipeline is a link, and not a parent", async () => {
    const sdk = startSdk();
    const outer = await sdk.tracer.startActiveSpan("job", async (span) => {
      await start({ source: [createMessage(1)], handleMessage() {} }).done;
      return span;
    });
    expect(sdk.spans()[0].parentSpanContext).toBeUndefined();
    expect(linked(sdk.spans()[0])).toEqual([outer.spanContext().spanId]);
  });

  test("reaches a lazy thenable, which runs once", async () => {
    startSdk();
    const runs = [];
    const query = { then: (resolve) => resolve(void runs.push(trace.getActiveSpan().name)) };
    await start({ source: [traced(1)], handleMessage: () => query }).done;
    expect(runs).toEqual(["process orders"]);
  });

  test("of a sender that did not sample is respected", async () => {
    const sdk = startSdk();
    const headers = { traceparent: traceparent(1).replace(/01$/, "00") };
    await start({ source: [createMessage(1, { metadata: { headers } })], handleMessage() {} }).done;
    expect(sdk.spans()).toEqual([]);
    expect((await sdk.collect()).sum("messaging.process.duration")).toBe(1);
  });
});

describe("the span ends", () => {
  class Refused extends Error {}
  const fail = (reason) => () => {
    throw reason;
  };

  test.each([
    ["a throw", fail(new RangeError("secret")), "RangeError"],
    ["a rejection", () => Promise.reject(new Refused("secret")), "Refused"],
    ["a thrown string", fail("secret"), "_OTHER"],
    ["a thrown undefined", fail(undefined), "_OTHER"],
    ["an odd name", fail(Object.assign(new Error(), { name: "a secret" })), "_OTHER"],
    ["a failed message", (message) => message.failed(new TypeError("secret")), "TypeError"],
    ["nack", (message) => message.nack(new SyntaxError("secret")), "SyntaxError"],
    ["a timeout", never, "TIMEOUT"],
  ])("with the type of %s, and none of its text", async (_, handleMessage, type) => {
    const sdk = startSdk();
    const source = [createMessage("secret", { metadata: { headers: { secret: "secret" } } })];
    const { pipeline } = start({ source, handleMessage, processors: { timeout: 50 } });
    await elapse(50);
    expect(pipeline.stats()).toMatchObject({ status: "stopped", failed: 1 });
    const [{ name, attributes, status, events }] = sdk.spans();
    expect([attributes["error.type"], status.code]).toEqual([type, SpanStatusCode.ERROR]);
    const metrics = await sdk.collect();
    expect(metrics.sum("messaging.process.duration", { "error.type": type })).toBe(1);
    expect(JSON.stringify([name, attributes, status, events, metrics.all])).not.toMatch("secret");
  });

  test.each([
    ["process", (call) => ({ handleMessage: call, processors: { timeout: 50 } })],
    ["prepare", (call) => ({ prepareMessages: call, processors: { timeout: 50 } })],
    [
      "process_batch",
      (call) => ({ batchers: { default: { handleBatch: call, handlerTimeout: 50 } } }),
    ],
  ])("for each attempt of %s", async (operation, optionsOf) => {
    const sdk = startSdk();
    const attempts = [() => sleep(500), fail(new Refused()), () => sleep(20)];
    const retry = { count: 2, delay: 10, jitter: 0 };
    start({ source: [traced(1)], retry, ...optionsOf(() => attempts.shift()()) });
    await elapse(1000);
    const spans = sdk.spans(`${operation} orders`);
    expect(errorTypes(spans)).toEqual(["TIMEOUT", "Refused", undefined]);
    expect(spans.map(linked)).toEqual([[spanId(1)], [spanId(1)], [spanId(1)]]);
    const durations = (await sdk.collect()).points("messaging.process.duration");
    expect(durations.map(({ value }) => value.sum)).toEqual([0.05, 0, 0.02]);
    expect(sdk.open.size).toBe(0);
  });

  test.each([
    ["process", { handleMessage: never }],
    ["process", { handleMessage: never, retry: { count: 1 } }],
    ["prepare", { prepareMessages: never }],
    ["process_batch", { batchers: { default: { handleBatch: never } } }],
    ["process_batch", { batchers: { default: { handleBatch: never } }, retry: { count: 1 } }],
    ["process_failed", { handleMessage: (message) => message.failed(), handleFailed: never }],
  ])("when a shutdown gives up on %s", async (operation, options) => {
    const sdk = startSdk();
    const { pipeline } = start({ ...options, shutdownTimeout: 100 });
    pipeline.on("error", () => {});
    pipeline.push([traced(1, { acknowledger })]);
    void pipeline.stop();
    await elapse(100);
    expect(errorTypes(sdk.spans(`${operation} orders`))).toEqual(["SHUTDOWN_TIMEOUT"]);
    expect(sdk.spans("settle orders")).toHaveLength(1);
    expect(sdk.open.size).toBe(0);
  });

  test.each([
    ["rejects", fail(new Refused()), { "error.type": "Refused" }],
    ["never answers", never, { "headgate.unfinished": true }],
  ])("when an acknowledger %s", async (_, ack, attributes) => {
    const sdk = startSdk();
    const { pipeline } = start({ shutdownTimeout: 100 });
    pipeline.on("error", () => {});
    pipeline.push([traced(1, { acknowledger: { ack } })]);
    void pipeline.stop();
    await elapse(5100);
    expect(sdk.spans().map((span) => span.attributes)).toMatchObject([attributes]);
    expect(sdk.open.size).toBe(0);
  });

  test("when the instrumentation is stopped, and the message goes on", async () => {
    const sdk = startSdk();
    const { pipeline, stop } = start({ source: channel(), handleMessage: () => sleep(10) });
    pipeline.push([traced(1)]);
    await elapse(5);
    stop();
    expect(sdk.open.size).toBe(0);
    pipeline.push([traced(2)]);
    await elapse(10);
    await pipeline.stop();
    expect(pipeline.stats().successful).toBe(2);
    expect(sdk.spans().map((span) => span.attributes["headgate.unfinished"])).toEqual([true]);
  });
});
