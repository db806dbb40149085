import { ROOT_CONTEXT } from "@opentelemetry/api";
import { SimpleSpanProcessor } from "@opentelemetry/sdk-trace-base";
import { broadcast, toArray } from "headgate";
import { instrumentHub, instrumentPipeline } from "headgate/otel";
import { startPipeline } from "headgate/pipeline";
import { expect, test, vi } from "vitest";
import { recorder } from "../pipeline/support.js";
import { startSdk } from "./support.js";

const broken = () => {
  throw new Error("out of order");
};
const processor = (hooks) => ({ spanProcessors: [{ onStart() {}, onEnd() {}, ...hooks }] });
const exporter = (send) => ({ spanProcessors: [new SimpleSpanProcessor({ export: send })] });
const manager = (run) => ({
  contextManager: { active: () => ROOT_CONTEXT, with: run, disable() {} },
});
const brokenMeter = {
  createCounter: () => ({ add: broken }),
  createUpDownCounter: () => ({ add: broken }),
  createHistogram: () => ({ record: broken }),
  createObservableGauge: () => ({ addCallback() {}, removeCallback: broken }),
};
const meterProvider = { getMeter: () => brokenMeter };

async function expectMessagesToPass(instrumentation) {
  const { log, transform } = recorder();
  const handleMessage = vi.fn(async ({ data }) => {
    if (data === 2) throw new RangeError("mine");
  });
  const handleBatch = vi.fn();
  const batchers = { default: { handleBatch } };
  const pipeline = startPipeline({ source: [1, 2, 3], transform, handleMessage, batchers });
  instrumentPipeline(pipeline, { name: "orders", ...instrumentation });
  await pipeline.done;
  expect(log).toMatchObject({ successful: [1, 3], failed: [2], reasons: [new RangeError("mine")] });
  expect([handleMessage.mock.calls.length, handleBatch.mock.calls.length]).toEqual([3, 1]);
}

test.each([
  ["a propagator that throws", { propagator: { extract: broken } }],
  ["a propagator that returns nothing", { propagator: { extract() {} } }],
  ["a span processor that throws at the start", processor({ onStart: broken })],
  ["a span processor that throws at the end", processor({ onEnd: broken })],
  ["a context manager that throws first", manager(broken)],
  ["a context manager that throws afterwards", manager((_, run) => broken(run()))],
  ["a headers option that throws", {}, { headers: broken }],
  ["instruments that throw", {}, { meterProvider }],
])("%s costs no message, and warns once", async (_, parts, instrumentation) => {
  const sdk = startSdk(parts);
  await expectMessagesToPass(instrumentation);
  expect(sdk.warnings).toEqual([
    { code: "TELEMETRY_FAILED", message: expect.stringContaining('the pipeline "orders"') },
  ]);
});

test.each([
  ["throws", broken],
  ["never answers", () => {}],
])("an exporter that %s costs no message", async (_, send) => {
  const sdk = startSdk(exporter(send));
  await expectMessagesToPass();
  expect(sdk.open.size).toBe(0);
});

test("with no SDK, messages pass", () => expectMessagesToPass());

test("instruments that throw cost a hub no event", async () => {
  const sdk = startSdk();
  const hub = broadcast([1, 2]);
  instrumentHub(hub, { name: "readings", meterProvider });
  expect(await toArray(hub.branch())).toEqual([1, 2]);
  expect(sdk.warnings.map(({ code }) => code)).toEqual(["TELEMETRY_FAILED"]);
});

test.each([
  [undefined, "options must be"],
  [{}, "name must be a string that is not empty, got undefined"],
  [{ name: "a", system: "" }, "system must be"],
  [{ name: "a", destination: 1 }, "destination must be"],
  [{ name: "a", headers: "trace" }, "headers must be a function"],
  [{ name: "a", tracerProvider: {} }, "tracerProvider.getTracer must be a function"],
  [{ name: "a", meterProvider: null }, "meterProvider.getMeter must be a function"],
])("refuses the options %j", async (options, message) => {
  const pipeline = startPipeline({});
  expect(() => instrumentPipeline(pipeline, options)).toThrow(message);
  await pipeline.stop();
});

test.each([
  ["pipeline", instrumentPipeline, () => startPipeline({})],
  ["hub", instrumentHub, () => broadcast([1])],
])(
  "refuses what is no %s, and a second instrumentation until the first has stopped",
  (kind, instrument, create) => {
    const options = { name: "a" };
    expect(() => instrument(undefined, options)).toThrow(`The ${kind} must be`);
    expect(() => instrument({ stats() {} }, options)).toThrow(`The ${kind} must be`);
    const subject = create();
    const stop = instrument(subject, options);
    expect(() => instrument(subject, options)).toThrow("instrumented already");
    stop();
    instrument(subject, options);
    stop();
    expect(() => instrument(subject, options)).toThrow("instrumented already");
  },
);
