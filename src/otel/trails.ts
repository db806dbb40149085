import {
  type Context,
  type Link,
  propagation,
  ROOT_CONTEXT,
  type SpanContext,
  trace,
} from "@opentelemetry/api";
import type { Message } from "../pipeline/message.js";
import type { Guard } from "./guard.js";
import { toCarrier } from "./headers.js";

/** What is known of one message on its way through a pipeline. */
export interface Trail {
  /** What its sender attached, on the root context so that nothing ambient comes with it. */
  readonly creation: Context;
  /** The span of its latest call of `handleMessage`. */
  processed?: SpanContext;
  /** The copy that was settled as failed, as by `nack()`. */
  refused?: Message;
}

/** The trails of messages, which all copies of one share, and which go when they do. */
export class Trails {
  readonly #trails = new WeakMap<object, Trail>();
  readonly #headersOf: (message: Message) => unknown;
  readonly #guard: Guard;

  constructor(headersOf: (message: Message) => unknown, guard: Guard) {
    this.#headersOf = headersOf;
    this.#guard = guard;
  }

  /** Headers are read at first sight, before a handler can have replaced the data that holds them. */
  of(message: Message): Trail {
    const known = this.#trails.get(message.receipt);
    if (known) return known;
    const trail = { creation: this.#guard(() => this.#extract(message)) ?? ROOT_CONTEXT };
    this.#trails.set(message.receipt, trail);
    return trail;
  }

  /** Links to where each message was created, or for want of that to where it was processed. */
  linksTo(messages: readonly Message[]): Link[] {
    return messages.flatMap((message) => {
      const { creation, processed } = this.of(message);
      return linkTo(trace.getSpanContext(creation) ?? processed);
    });
  }

  #extract(message: Message): Context {
    const headers = this.#headersOf(message.receipt.taken ?? message);
    const creation = propagation.extract(ROOT_CONTEXT, toCarrier(headers));
    // Throws here, inside the guard, if a propagator returns something else than a context.
    trace.getSpanContext(creation);
    return creation;
  }
}

export function linkTo(context: SpanContext | undefined): Link[] {
  return context && trace.isSpanContextValid(context) ? [{ context }] : [];
}
