import { HeadgateError } from "../../core/helpers/errors.js";
import { check, checkDuration, checkFunction, invalidOption } from "../../core/helpers/options.js";
import { type Awaitable, ignoreRejection, isPromiseLike } from "../../core/helpers/promises.js";
import type { Message, Metadata } from "../message.js";

/**
 * What became of one delivery. To type its action, declare the parameter of `settle` as
 * `Outcome<Delivery, Action>[]`.
 */
export interface Outcome<D, A = unknown> {
  readonly delivery: D;
  /** `"released"` is no fault of the message, which should come again at once. */
  readonly status: Message["status"];
  /** What the handler chose with `withAction`, in place of the default. */
  readonly action: A | undefined;
}

/** Lets {@link Broker.settle} name the outcomes that the service did not accept. */
export interface SettleContext<D, A = unknown> {
  readonly signal: AbortSignal;
  /** Has this outcome sent again, as the `retry` option allows. */
  readonly retry: (outcome: Outcome<D, A>, reason: unknown) => void;
  /** Gives this outcome up, so that its acknowledgement rejects with `reason`. */
  readonly refuse: (outcome: Outcome<D, A>, reason: unknown) => void;
}

/**
 * The calls to a queue service that {@link leasedSource} needs. A _delivery_ `D` is whatever
 * `fetch` gives for one message, other than `null` or `undefined`, and the other calls get it back.
 * `T`, `M` and `A` are those of the {@link Message}. The wrong kind of value from `fetch` or
 * `describe` fails the source with `INVALID_RESULT`.
 *
 * A call that misses its deadline has its `signal` aborted with a `TimeoutError`, and is retried
 * without waiting for it to end.
 */
export interface Broker<D, T = D, M extends object = Metadata, A = unknown> {
  /**
   * Leases up to `count` messages, and may wait for some. It returns them as an array, or yields
   * them as they come. `signal` also aborts when the subscription ends. Until it aborts, no other
   * fetch starts, and deliveries that come afterwards are released.
   *
   * If it gives more than `count`, the rest wait for demand with their leases renewed, a generator is
   * closed, and `onError` is told once.
   */
  fetch(
    count: number,
    context: { readonly signal: AbortSignal },
  ): Awaitable<readonly D[] | AsyncIterable<D>>;
  /**
   * Tells the service what became of these deliveries. A throw applies to every outcome that was not
   * passed to `retry` or `refuse`, so the call must be safe to repeat.
   */
  settle(outcomes: Outcome<D, A>[], context: SettleContext<D, A>): unknown;
  /**
   * Gives the parts of a delivery's message, at once. `attempt` counts from 1. A throw makes a
   * message that has already failed, and has no data.
   * @defaultValue the delivery is the data
   */
  describe?(delivery: D): { data: T; metadata?: M | undefined; attempt?: number | undefined };
  /**
   * Renews these leases for another `leaseTime`. Leave both out if leases do not expire. A lease is
   * not renewed while `settle` fails, releases or applies an action to its message, which a renewal
   * could undo.
   */
  extend?(deliveries: D[], context: { readonly signal: AbortSignal }): unknown;
  /** The milliseconds for which `fetch` and `extend` lease a message. */
  readonly leaseTime?: number;
  /**
   * The milliseconds that a fetch may wait for messages, which are added to its deadline.
   * @defaultValue 0
   */
  readonly longPoll?: number;
  /**
   * Whether an error of `fetch`, `extend` or `settle` is worth a retry. Any other fails the source,
   * or for `settle` the acknowledgement. A throw goes to `onError`, and counts as `false`.
   * @defaultValue every error is retried
   */
  isTransient?(reason: unknown): boolean;
  /**
   * Called when the subscription ends. `settle` and `extend` are still called afterwards, for the
   * messages in progress, so it must not close their connection. A throw goes to `onError`.
   */
  stop?(): unknown;
  /**
   * Called when a pipeline stops. Returns true if a release could lose a message, and then brings
   * the fetch under way to an end soon. What has been fetched is delivered, and nothing more.
   * @internal
   */
  windDown?(): boolean;
}

const OPTIONAL_CALLS = ["describe", "extend", "isTransient", "stop"] as const;

export function checkBroker<D, T, M extends object, A>(
  broker: Broker<D, T, M, A>,
): Broker<D, T, M, A> {
  if (isPromiseLike(broker)) {
    ignoreRejection(broker);
    throw invalidOption("The broker", "ready at once, and may connect in its fetch", "a promise");
  }
  check(
    "The broker",
    broker,
    typeof broker === "object" && broker,
    "an object with fetch and settle",
  );
  checkFunction("broker.fetch", broker.fetch);
  checkFunction("broker.settle", broker.settle);
  for (const name of OPTIONAL_CALLS)
    if (broker[name] !== undefined) checkFunction(`broker.${name}`, broker[name]);
  const { extend, leaseTime, longPoll = 0 } = broker;
  // Either without the other would let leases lapse in silence.
  if (extend || leaseTime !== undefined) {
    check("broker.extend", extend, extend, "a function if there is a leaseTime");
    const isLength = typeof leaseTime === "number" && leaseTime > 0;
    check("broker.leaseTime", leaseTime, isLength, "above 0 milliseconds if there is an extend");
  }
  checkDuration("broker.longPoll", longPoll);
  return broker;
}

/** Returns the result of a call that must be synchronous. */
export function checkAtOnce<R>(name: string, result: R): R {
  if (!isPromiseLike(result)) return result;
  ignoreRejection(result);
  throw new HeadgateError("INVALID_RESULT", `${name} must answer at once, but returned a promise`);
}
