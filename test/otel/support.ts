import { context, createNoopMeter, metrics, propagation, trace } from "@opentelemetry/api";
import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import {
  CompositePropagator,
  W3CBaggagePropagator,
  W3CTraceContextPropagator,
} from "@opentelemetry/core";
import {
  AggregationTemporality,
  InMemoryMetricExporter,
  MeterProvider,
  PeriodicExportingMetricReader,
} from "@opentelemetry/sdk-metrics";
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from "@opentelemetry/sdk-trace-base";
import { onWarning } from "headgate";
import { onTestFinished, vi } from "vitest";

/** Registers the real SDK for one test, with in-memory exporters. */
export function startSdk({
  spanProcessors = [],
  temporality = AggregationTemporality.CUMULATIVE,
  propagator = new CompositePropagator({
    propagators: [new W3CTraceContextPropagator(), new W3CBaggagePropagator()],
  }),
  contextManager = new AsyncLocalStorageContextManager().enable(),
} = {}) {
  const spanExporter = new InMemorySpanExporter();
  const open = new Set();
  const tracker = {
    onStart: (span) => open.add(span),
    onEnd: (span) => open.delete(span),
    forceFlush: async () => {},
    shutdown: async () => {},
  };
  const processors = [tracker, new SimpleSpanProcessor(spanExporter), ...spanProcessors];
  const exporter = new InMemoryMetricExporter(temporality);
  const reader = new PeriodicExportingMetricReader({ exporter, exportIntervalMillis: 1e9 });
  const meterProvider = new MeterProvider({ readers: [reader] });
  trace.setGlobalTracerProvider(new BasicTracerProvider({ spanProcessors: processors }));
  metrics.setGlobalMeterProvider(meterProvider);
  propagation.setGlobalPropagator(propagator);
  context.setGlobalContextManager(contextManager);
  const warnings = [];
  const stopWarnings = onWarning((warning) => warnings.push(warning));
  onTestFinished(async () => {
    stopWarnings();
    for (const api of [trace, metrics, propagation, context]) api.disable();
    await meterProvider.shutdown();
  });

  return {
    open,
    warnings,
    tracer: trace.getTracer("user"),
    spans: (name) => spanExporter.getFinishedSpans().filter((span) => !name || span.name === name),
    /** Exports the metrics, and gives ways to look them up. */
    async collect() {
      exporter.reset();
      // The exporter answers from a timer.
      await Promise.all([reader.forceFlush(), vi.isFakeTimers() && vi.advanceTimersByTimeAsync(1)]);
      const all = exporter.getMetrics().flatMap((each) => each.scopeMetrics[0]?.metrics ?? []);
      const points = (name, wanted = {}) =>
        (all.find(({ descriptor }) => descriptor.name === name)?.dataPoints ?? []).filter(
          ({ attributes }) =>
            Object.entries(wanted).every(([key, value]) => attributes[key] === value),
        );
      /** The sum of the points, or of a histogram's counts. Without any, it is `undefined`. */
      const sum = (name, wanted) =>
        points(name, wanted).reduce(
          (total, { value }) => (total ?? 0) + (value.count ?? value),
          undefined,
        );
      return { all, points, sum };
    },
  };
}

export const traceId = (n) => (n + 1).toString(16).padStart(32, "0");
export const spanId = (n) => (n + 1).toString(16).padStart(16, "0");
export const traceparent = (n) => `00-${traceId(n)}-${spanId(n)}-01`;
export const linked = (span) => span.links.map((link) => link.context.spanId);
export const errorTypes = (spans) => spans.map((span) => span.attributes["error.type"]);
export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
export const never = () => new Promise(() => {});

/** A provider that shows the callbacks, through which an SDK would keep a stream alive. */
export function countCallbacks() {
  const callbacks = new Set();
  const gauge = {
    addCallback: (callback) => callbacks.add(callback),
    removeCallback: (callback) => callbacks.delete(callback),
  };
  const meter = Object.create(createNoopMeter(), { createObservableGauge: { value: () => gauge } });
  return { callbacks, meterProvider: { getMeter: () => meter } };
}
