import { type Attributes, trace, type TracerProvider } from "@opentelemetry/api";
import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { checkFunction, checkOptions, describe, invalidOption } from "../core/helpers/options.js";
import { noop } from "../core/helpers/promises.js";
import type { Message } from "../pipeline/message.js";
import { OBSERVED, type Observed, type PipelineObserver } from "../pipeline/observer.js";
import type { Pipeline } from "../pipeline/pipeline.js";
import { createGuard } from "./guard.js";
import { defaultHeaders } from "./headers.js";
import { Messaging } from "./messaging.js";
import {
  alreadyInstrumented,
  checkName,
  type InstrumentationOptions,
  meterOf,
  SCOPE,
} from "./options.js";
import { Totals } from "./totals.js";

/** Options for {@link instrumentPipeline}, for a pipeline of data `T`. */
export interface PipelineInstrumentationOptions<T = unknown> extends InstrumentationOptions {
  /** Tells this pipeline from others, as `headgate.pipeline.name`. */
  name: string;
  /**
   * The `messaging.system`, such as `"nats"` or `"gcp_pubsub"`.
   * @defaultValue "headgate"
   */
  system?: string;
  /**
   * The queue, topic or stream that it reads, for `messaging.destination.name` and the spans' names.
   * @defaultValue `name`
   */
  destination?: string;
  /**
   * Finds the fields that carry a message's trace context, as an object, a `Map` or `Headers`.
   * Names are case-insensitive, values may be text or bytes, and baggage is extracted too. A plain
   * `traceparent` is preferred to the `googclient_traceparent` that Google's Pub/Sub client sets
   * when its tracing is on.
   * @defaultValue the `headers` or else the `attributes` of its metadata
   */
  headers?: (message: Message<T>) => object | null | undefined;
  /**
   * Where the spans are recorded.
   * @defaultValue the global provider
   */
  tracerProvider?: TracerProvider;
}

/**
 * Gives a pipeline metrics, and a span around each call of a handler or an acknowledger. The span
 * of `handleMessage` continues the trace in the message's headers, and those of batches link to
 * theirs. A span that is active during this call is linked from the handlers' spans, and is never
 * their parent. A span ends at a timeout or a shutdown even if its handler keeps running.
 *
 * Call it in the same tick as `startPipeline` to see every message. It lasts until the pipeline has
 * stopped, or until the function that it returns is called.
 *
 * @example
 * ```ts
 * import * as sdk from "@opentelemetry/sdk-trace-base";
 * import { instrumentPipeline } from "headgate/otel";
 * import { createMessage, startPipeline } from "headgate/pipeline";
 *
 * const exporter = new sdk.InMemorySpanExporter();
 * const spanProcessors = [new sdk.SimpleSpanProcessor(exporter)];
 * const tracerProvider = new sdk.BasicTracerProvider({ spanProcessors });
 *
 * const pipeline = startPipeline({ source: [createMessage("tea")], handleMessage() {} });
 * instrumentPipeline(pipeline, { name: "orders", tracerProvider });
 * await pipeline.done;
 * console.log(exporter.getFinishedSpans()[0].name); // => process orders
 * ```
 */
export function instrumentPipeline<T>(
  pipeline: Pipeline<T>,
  options: PipelineInstrumentationOptions<T>,
): () => void {
  warnOfUnknownOptions("instrumentPipeline", options, {
    name: true,
    system: true,
    destination: true,
    headers: true,
    tracerProvider: true,
    meterProvider: true,
  });
  const observed = (pipeline as { [OBSERVED]?: Observed } | undefined)?.[OBSERVED];
  if (!observed) throw invalidOption("The pipeline", "the result of startPipeline", pipeline);
  const {
    name,
    system = "headgate",
    destination = name,
    headers = defaultHeaders,
    tracerProvider = trace,
  } = checkOptions(options);
  const attributes = {
    "headgate.pipeline.name": checkName("name", name),
    "messaging.system": checkName("system", system),
    "messaging.destination.name": checkName("destination", destination),
  };
  const headersOf = checkFunction("headers", headers) as (message: Message) => unknown;
  checkFunction("tracerProvider.getTracer", tracerProvider?.getTracer);
  const meter = meterOf(options);
  if (observed.observer) throw alreadyInstrumented("The pipeline");
  if (pipeline.stats().status === "stopped") return noop;

  const guard = createGuard(`the pipeline ${describe(name)}`);
  const tracer = tracerProvider.getTracer(SCOPE);
  const messaging = new Messaging({ tracer, meter, guard, destination, attributes, headersOf });
  const stopCounting = count(pipeline, new Totals(meter, guard), attributes);
  const observer: PipelineObserver = {
    handle: (call, run) => messaging.handle(call, run),
    settle: (successful, failed, run) => messaging.settle(successful, failed, run),
    ended() {
      if (observed.observer !== observer) return;
      observed.observer = undefined;
      messaging.abandon();
      stopCounting();
    },
  };
  observed.observer = observer;
  return () => observer.ended();
}

function count(
  pipeline: Pick<Pipeline, "stats">,
  totals: Totals,
  attributes: Attributes,
): () => void {
  const consumed = totals.counter(
    "messaging.client.consumed.messages",
    "{message}",
    "Number of messages that were delivered to the application.",
  );
  const pending = totals.level(
    "headgate.pipeline.pending",
    "{message}",
    "Messages that have been received and not yet settled.",
  );
  const settled = totals.counter(
    "headgate.pipeline.settled",
    "{message}",
    "Messages that have been settled, by outcome.",
  );
  const ackFailures = totals.counter(
    "headgate.pipeline.ack_failures",
    "{message}",
    "Settled messages that their acknowledger refused.",
  );
  const restarts = totals.counter(
    "headgate.pipeline.restarts",
    "{restart}",
    "Restarts of failed producers.",
  );
  return totals.start(() => {
    const stats = pipeline.stats();
    consumed.observe(stats.received, { ...attributes, "messaging.operation.name": "receive" });
    pending.observe(stats.pending, attributes);
    for (const outcome of ["successful", "failed", "released"] as const) {
      settled.observe(stats[outcome], { ...attributes, "headgate.message.outcome": outcome });
    }
    ackFailures.observe(stats.ackFailures, attributes);
    restarts.observe(stats.restarts, attributes);
  });
}
