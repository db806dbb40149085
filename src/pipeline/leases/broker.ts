import type { Message, Metadata } from "../message.js";

/** What became of one delivery. `action` is what the handler chose in place of the default. */
export interface Outcome<D, A> {
  readonly delivery: D;
  readonly status: Message["status"];
  readonly action: A | undefined;
}

/** What is left of a settling that worked for some deliveries only. */
export interface Unsettled<D, A> {
  /** Worth another try. */
  readonly passing: readonly Outcome<D, A>[];
  readonly permanent: readonly Outcome<D, A>[];
  readonly reason: unknown;
}

/**
 * One subscription's calls to a queue service, whose deliveries are `D`. It keeps no timer or queue.
 * A call that misses its deadline has its `signal` aborted with a `TimeoutError`, and is retried
 * without waiting for it to end.
 */
export interface Broker<D, T, M extends Metadata, A> {
  /** The milliseconds that a fetch may wait for messages, which are added to its deadline. */
  readonly longPoll?: number;
  /**
   * Leases up to `count` messages and passes them to `deliver`, in pieces if they come so. It may
   * wait for some. `signal` also aborts when the subscription ends. Until it aborts, no other fetch
   * starts, and what is delivered afterwards is released.
   */
  fetch(
    count: number,
    deliver: (deliveries: readonly D[]) => void,
    signal: AbortSignal,
  ): Promise<unknown>;
  /** A throw makes it a message that has already failed. */
  describe(delivery: D): { data: T; metadata: M; attempt: number };
  /** Renews leases for their full length, if there are any. A permanent fault ends the stream. */
  extend?(deliveries: readonly D[], signal: AbortSignal): Promise<unknown>;
  settle(outcomes: readonly Outcome<D, A>[], signal: AbortSignal): Promise<Unsettled<D, A> | void>;
  /** Whether a fault is worth a retry. */
  isPassing(reason: unknown): boolean;
  /**
   * Called when a pipeline stops. Returns true if a release could lose a message, and then brings
   * the fetch under way to an end soon. What has been fetched is delivered, and nothing more.
   */
  windDown?(): boolean;
  /** Called at the end of the subscription. Settling and extending go on afterwards. */
  close?(): unknown;
}
