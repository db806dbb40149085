import {
  type Attributes,
  type Context,
  context,
  type Histogram,
  type Link,
  type Meter,
  ROOT_CONTEXT,
  type Span,
  SpanKind,
  type SpanOptions,
  trace,
  type Tracer,
} from "@opentelemetry/api";
import { outcomeOf, outcomesOf } from "../pipeline/handlers.js";
import type { Message } from "../pipeline/message.js";
import type { HandlerCall, HandlerName } from "../pipeline/observer.js";
import type { Guard } from "./guard.js";
import { type Failure, Operations } from "./operations.js";
import { linkTo, Trails } from "./trails.js";

const OPERATION_NAMES: Record<HandlerName, string> = {
  prepareMessages: "prepare",
  handleMessage: "process",
  handleBatch: "process_batch",
  handleFailed: "process_failed",
};

/** The buckets, in seconds, that the conventions advise for both durations. */
const BUCKETS = [0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10];

export interface MessagingSetting {
  readonly tracer: Tracer;
  readonly meter: Meter;
  readonly guard: Guard;
  readonly destination: string;
  /** Those of every span and duration. */
  readonly attributes: Attributes;
  readonly headersOf: (message: Message) => unknown;
}

/** Describes a pipeline's calls as the messaging conventions of OpenTelemetry do. */
export class Messaging {
  readonly #setting: MessagingSetting;
  readonly #trails: Trails;
  readonly #operations: Operations;
  readonly #processDuration: Histogram;
  readonly #settleDuration: Histogram;
  /** The span around the pipeline is a link. As a parent, it would make one trace of all messages. */
  readonly #ambient: Link[];

  constructor(setting: MessagingSetting) {
    const { meter, guard, headersOf } = setting;
    const advice = { explicitBucketBoundaries: BUCKETS };
    this.#setting = setting;
    this.#trails = new Trails(headersOf, guard);
    this.#operations = new Operations(guard);
    this.#processDuration = meter.createHistogram("messaging.process.duration", {
      description: "Duration of processing operation.",
      unit: "s",
      advice,
    });
    this.#settleDuration = meter.createHistogram("messaging.client.operation.duration", {
      description: "Duration of messaging operation initiated by a producer or consumer client.",
      unit: "s",
      advice,
    });
    this.#ambient = guard(() => linkTo(trace.getSpanContext(context.active()))) ?? [];
  }

  handle(call: HandlerCall, run: () => unknown): unknown {
    const { handler, messages, work } = call;
    const attributes = this.#attributesOf(OPERATION_NAMES[handler], "process");
    if (handler === "handleBatch") attributes["headgate.batcher.name"] = work.batcher;
    const trail = handler === "handleMessage" ? this.#trails.of(messages[0]) : undefined;
    const parent = trail?.creation ?? ROOT_CONTEXT;
    const span = this.#startSpan(attributes, parent, () => ({
      kind: SpanKind.CONSUMER,
      attributes: detailsOf(call),
      links: [
        ...(trail ? linkTo(trace.getSpanContext(parent)) : this.#trails.linksTo(messages)),
        ...this.#ambient,
      ],
    }));
    if (trail) trail.processed = this.#setting.guard(() => span?.spanContext());
    const open = messages.filter((message) => !message.settled);
    const failureIn = (result: unknown): Failure => this.#failureIn(result, handler, open, span);
    const duration = this.#processDuration;
    return this.#operations.run({ parent, span, duration, attributes, work, failureIn }, run);
  }

  settle(successful: readonly Message[], failed: readonly Message[], run?: () => unknown): unknown {
    for (const message of failed) this.#trails.of(message).refused = message;
    if (!run) return undefined;
    const attributes = this.#attributesOf("settle", "settle");
    const span = this.#startSpan(attributes, ROOT_CONTEXT, () => ({
      kind: SpanKind.CLIENT,
      attributes: {
        "messaging.batch.message_count": successful.length + failed.length,
        "headgate.batch.failed_count": failed.length,
      },
      links: this.#trails.linksTo([...successful, ...failed]),
    }));
    const duration = this.#settleDuration;
    return this.#operations.run({ parent: ROOT_CONTEXT, span, duration, attributes }, run);
  }

  abandon(): void {
    this.#operations.abandon();
  }

  #attributesOf(name: string, type: string): Attributes {
    return {
      ...this.#setting.attributes,
      "messaging.operation.name": name,
      "messaging.operation.type": type,
    };
  }

  #startSpan(common: Attributes, parent: Context, describe: () => SpanOptions): Span | undefined {
    const { tracer, guard, destination } = this.#setting;
    return guard(() => {
      const { kind, attributes, links } = describe();
      const name = `${String(common["messaging.operation.name"])} ${destination}`;
      return tracer.startSpan(
        name,
        { kind, attributes: { ...common, ...attributes }, links },
        parent,
      );
    });
  }

  /** A call has failed if it has failed any of its messages. */
  #failureIn(
    result: unknown,
    handler: HandlerName,
    messages: readonly Message[],
    span: Span | undefined,
  ): Failure {
    if (handler === "handleFailed") return undefined;
    const isSingle = handler === "handleMessage";
    const failed = (
      isSingle
        ? messages.map((message) => outcomeOf(result, message))
        : outcomesOf(result, messages)
    )
      .map((outcome) => (outcome.settled ? this.#trails.of(outcome).refused : outcome))
      .filter((outcome) => outcome !== undefined && outcome.status !== "ok");
    if (!isSingle) span?.setAttribute("headgate.batch.failed_count", failed.length);
    return failed[0];
  }
}

/** The attributes that a span has beyond those of its duration. */
function detailsOf({ handler, messages, work }: HandlerCall): Attributes {
  if (handler === "handleMessage") return { "headgate.message.attempt": messages[0].attempt };
  const count = { "messaging.batch.message_count": messages.length };
  return handler === "handleBatch" ? { ...count, "headgate.batch.trigger": work.trigger } : count;
}
