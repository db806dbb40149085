/** Receives events from a {@link Source}. Calls never overlap, and nothing follows the end. */
export interface Subscriber<T> {
  /** One or more events, never more than were requested. Neither side may change the array. */
  next(events: readonly T[]): void;
  /** The source failed. Every event accepted before the failure has been delivered. */
  error(reason: unknown): void;
  /** The source has no more events. */
  complete(): void;
}

/** A subscriber's control over its {@link Source}. */
export interface Subscription {
  /**
   * Asks for `count` more events, which may arrive before the call returns. Requests add up, and
   * `Infinity` lifts the limit. Anything but a positive count fails the subscription.
   *
   * @example
   * ```ts
   * import { from } from "headgate";
   *
   * const subscriber = { next: console.log, error: console.error, complete() {} };
   * from([1, 2, 3]).connect(subscriber).request(2); // => [ 1, 2 ]
   * ```
   */
  request(count: number): void;
  /**
   * Stops the source. The promise resolves after clean-up and never rejects.
   *
   * @example
   * ```ts
   * import { from } from "headgate";
   *
   * const stream = new ReadableStream({ cancel: (reason) => console.log(reason) });
   * const subscriber = { next: console.log, error: console.error, complete() {} };
   * await from(stream).connect(subscriber).cancel("not needed"); // => not needed
   * ```
   */
  cancel(reason?: unknown): Promise<void>;
}

/** Given to callbacks that do work. */
export interface WorkContext {
  /**
   * Aborts when the result is no longer wanted. It is a getter that creates the signal on first use,
   * so spreading the context loses it: write `{ ...options, signal: context.signal }`.
   */
  readonly signal: AbortSignal;
  /** Counts from 0: the position of the event, or of the call where there is no event. */
  readonly index: number;
}

/** Options that every sink takes. */
export interface SinkOptions {
  /** Cancels the source. The sink then rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** How a stream ended. The flag is needed because any value can be a reason. */
export interface Ending {
  readonly failed: boolean;
  readonly reason?: unknown;
}

export const COMPLETED: Ending = { failed: false };

export function failure(reason: unknown): Ending {
  return { failed: true, reason };
}
