import {
  type Attributes,
  type Context,
  context,
  type Histogram,
  type Span,
  SpanStatusCode,
  trace,
} from "@opentelemetry/api";
import { onAbort } from "../core/helpers/abort.js";
import { isPromiseLike, noop } from "../core/helpers/promises.js";
import type { WorkContext } from "../core/protocol/contract.js";
import type { Guard } from "./guard.js";
import { boundedLabels, errorTypeOf } from "./labels.js";

export type Failure = { readonly reason: unknown } | undefined;

/** One call of user code, with its span and its duration. */
export interface Operation {
  readonly parent: Context;
  /** Missing if the tracer has failed. */
  readonly span: Span | undefined;
  readonly duration: Histogram;
  /** Those of the duration. */
  readonly attributes: Attributes;
  /** Its signal ends the operation. */
  readonly work?: WorkContext;
  /** Finds a failure in what the call has returned. */
  readonly failureIn?: (result: unknown) => Failure;
}

/** Runs operations, and sees that each ends exactly once. */
export class Operations {
  /** The operations under way, each with what stops watching its signal. */
  readonly #open = new Map<Operation, () => void>();
  readonly #errorLabel = boundedLabels();
  readonly #guard: Guard;

  constructor(guard: Guard) {
    this.#guard = guard;
  }

  /** Makes the call with the span active, and passes its outcome on. */
  run(operation: Operation, call: () => unknown): unknown {
    const start = performance.now();
    const failed = (reason: unknown): void => this.#end(operation, start, () => ({ reason }));
    const returned = (result: unknown): void =>
      this.#end(operation, start, () => operation.failureIn?.(result));
    this.#open.set(operation, noop);
    let result: unknown;
    try {
      result = this.#within(operation, call);
    } catch (reason) {
      failed(reason);
      throw reason;
    }
    if (result instanceof Promise) {
      result.then(returned, failed);
      // A handler that ignores its signal may never settle.
      const stopWatching = onAbort(operation.work?.signal, failed);
      if (this.#open.has(operation)) this.#open.set(operation, stopWatching);
      else stopWatching();
    } else {
      returned(result);
    }
    return result;
  }

  /** Ends the spans of the calls that are under way, whose outcome nobody will see. */
  abandon(): void {
    for (const [{ span }, stopWatching] of this.#open) {
      stopWatching();
      this.#guard(() => span?.setAttribute("headgate.unfinished", true).end());
    }
    this.#open.clear();
  }

  /** Makes the call exactly once, whatever the context manager does. */
  #within({ parent, span }: Operation, call: () => unknown): unknown {
    let outcome: { result: unknown } | { reason: unknown } | undefined;
    const once = (): NonNullable<typeof outcome> => {
      try {
        return (outcome ??= { result: adopt(call()) });
      } catch (reason) {
        return (outcome = { reason });
      }
    };
    this.#guard(() => context.with(span ? trace.setSpan(parent, span) : parent, once));
    const settled = once();
    if ("reason" in settled) throw settled.reason;
    return settled.result;
  }

  #end(operation: Operation, start: number, findFailure: () => Failure): void {
    const stopWatching = this.#open.get(operation);
    if (!stopWatching) return;
    this.#open.delete(operation);
    stopWatching();
    const { span, duration, attributes } = operation;
    const seconds = (performance.now() - start) / 1000;
    const error = this.#guard(() => {
      const failure = findFailure();
      return failure && { "error.type": this.#errorLabel(errorTypeOf(failure.reason)) };
    });
    if (error)
      this.#guard(() => span?.setAttributes(error).setStatus({ code: SpanStatusCode.ERROR }));
    this.#guard(() => span?.end());
    this.#guard(() => duration.record(seconds, error ? { ...attributes, ...error } : attributes));
  }
}

/** A thenable such as a query builder does its work on each `then`, so it gets one, inside the span. */
function adopt(result: unknown): unknown {
  return isPromiseLike(result) ? Promise.resolve(result) : result;
}
