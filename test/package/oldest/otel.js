// Prints the names of the spans and the metrics of a pipeline.
import { MeterProvider, MetricReader } from "@opentelemetry/sdk-metrics";
import * as sdk from "@opentelemetry/sdk-trace-base";
import { instrumentPipeline } from "headgate/otel";
import { createMessage, startPipeline } from "headgate/pipeline";

const exporter = new sdk.InMemorySpanExporter();
const spanProcessors = [new sdk.SimpleSpanProcessor(exporter)];
const reader = new (class extends MetricReader {})();

const pipeline = startPipeline({ source: [createMessage("tea")], handleMessage() {} });
instrumentPipeline(pipeline, {
  name: "billing",
  system: "nats",
  destination: "orders",
  tracerProvider: new sdk.BasicTracerProvider({ spanProcessors }),
  meterProvider: new MeterProvider({ readers: [reader] }),
});
await pipeline.done;

for (const span of exporter.getFinishedSpans()) console.log(span.name);
const [{ metrics }] = (await reader.collect()).resourceMetrics.scopeMetrics;
for (const { descriptor } of metrics) console.log(descriptor.name);
