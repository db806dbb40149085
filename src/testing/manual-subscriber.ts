import type { Input } from "../core/input.js";
import type { Subscription } from "../core/protocol/contract.js";
import { from } from "../sources/from.js";

/** A subscription that records what it receives. See {@link manualSubscriber}. */
export interface ManualSubscriber<T> extends Subscription {
  /** Every event received, in order. */
  readonly events: readonly T[];
  /** The same events, as they were delivered. */
  readonly chunks: readonly (readonly T[])[];
  /** How the subscription ended, or `"open"`. */
  readonly status: "open" | "completed" | "failed" | "cancelled";
  /** The error, once the status is `"failed"`. */
  readonly reason: unknown;
}

/**
 * Connects to `input` and asks for nothing until the test calls `request`.
 *
 * @example
 * ```ts
 * import { manualSubscriber } from "headgate/testing";
 *
 * const subscriber = manualSubscriber(["a", "b", "c"]);
 * subscriber.request(2);
 * console.log(subscriber.events, subscriber.status); // => [ 'a', 'b' ] open
 * ```
 */
export function manualSubscriber<T>(input: Input<T>): ManualSubscriber<T> {
  const subscriber = {
    events: [] as T[],
    chunks: [] as (readonly T[])[],
    status: "open" as ManualSubscriber<T>["status"],
    reason: undefined as unknown,
    request: (count: number): void => subscription.request(count),
    cancel(reason?: unknown): Promise<void> {
      if (subscriber.status === "open") subscriber.status = "cancelled";
      return subscription.cancel(reason);
    },
  };
  const subscription = from(input).connect({
    next(events) {
      subscriber.chunks.push(events);
      for (const event of events) subscriber.events.push(event);
    },
    error: (reason) => Object.assign(subscriber, { status: "failed", reason }),
    complete: () => (subscriber.status = "completed"),
  });
  return subscriber;
}
