import { systemClock } from "./helpers/clock.js";
import { shareClass } from "./helpers/copies.js";
import { rxjsOperatorInEngine } from "./helpers/errors.js";
import { checkFunction } from "./helpers/options.js";
import { observableKey, type Observer, type Unsubscribable } from "./helpers/shapes.js";
import { observe } from "./interop/observe.js";
import { connectBare, connectByHand, type Open } from "./protocol/bare.js";
import type { Subscriber, Subscription } from "./protocol/contract.js";
import { iterate } from "./protocol/iterate.js";
import type { Connect } from "./protocol/outlet.js";
import { type Claim, Plan } from "./protocol/plan.js";
import { PLAN } from "./protocol/plan-key.js";

/** Turns one source into another. Any function of this shape works in {@link Source.pipe}. */
export type Operator<A, B> = (source: Source<A>) => Source<B>;

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- only `any` fits every operator
export type AnyOperator = Operator<any, any>;

/**
 * A stream of events that produces nothing until a consumer asks. It is cold: each consumer gets its
 * own run. Read it with a sink, with `for await`, or through RxJS's `from`.
 *
 * @example
 * ```ts
 * import { from, map } from "headgate";
 *
 * for await (const n of from([1, 2]).pipe(map((n) => n * 10))) console.log(n);
 * // => 10
 * // => 20
 * ```
 */
export class Source<T> implements AsyncIterable<T> {
  // It does not name `T`, or a `Source<number>` would not be a `Source<unknown>`.
  // eslint-disable-next-line no-restricted-syntax -- a proxy could not reach a #field
  private readonly origin: unknown;

  /**
   * Builds a source on the bare protocol, whose rules `open` must keep. `producer` and `stage` keep
   * them for you, and `headgate/testing` checks them.
   *
   * The steps of one stream share its clock and its byte limits, and yield to the event loop
   * together. If `open` passes its subscriber on to `connect`, the earlier steps belong to the
   * stream from the start. If it wraps the subscriber or connects later, they join once they get
   * demand from the stream or pass it an event. Its byte limits then do not pause them if you
   * request `Infinity`, or if they serve two streams. Any other stream that `open` starts is
   * independent.
   *
   * With a wrapped subscriber, `connect` subscribes to an Observable at once, before there is
   * demand. What that emits synchronously waits in its `buffer`.
   */
  constructor(open: (subscriber: Subscriber<T>) => Subscription);
  /** @internal */
  constructor(plan: Plan<T>);
  constructor(origin: Open<T> | Plan<T>) {
    this.origin = origin instanceof Plan ? origin : checkFunction("open", origin);
  }

  /** @internal */
  [PLAN]<Event>(): Plan<Event> {
    // A subclass or a spy may have replaced `connect`, which must then be called.
    if (this.origin instanceof Plan && this.connect === Source.prototype.connect)
      return this.origin;
    return new Plan(connectBare((subscriber) => this.connect(subscriber as Subscriber<unknown>)));
  }

  /**
   * Subscribes with manual demand. Nothing is signalled before this returns. If `next` throws, the
   * source is cancelled and `error` receives what was thrown.
   *
   * @example
   * ```ts
   * import { from } from "headgate";
   *
   * const subscription = from(["a", "b", "c"]).connect({
   *   next: (events) => console.log(events),
   *   error: console.error,
   *   complete: () => console.log("done"),
   * });
   * subscription.request(2); // => [ 'a', 'b' ]
   * await subscription.cancel();
   * ```
   */
  connect(subscriber: Subscriber<T>): Subscription {
    for (const name of ["next", "error", "complete"] as const) {
      checkFunction(`subscriber.${name}`, subscriber?.[name]);
    }
    if (this.origin instanceof Plan) return connectByHand(this.origin.connect, subscriber);
    return (this.origin as Open<T>)(subscriber);
  }

  /**
   * Applies operators from left to right. Types are inferred through the first nine.
   *
   * @example
   * ```ts
   * import { filter, from, map, toArray } from "headgate";
   *
   * const labels = from([1, 2, 3]).pipe(filter((n) => n > 1), map((n) => `#${n}`));
   * console.log(await toArray(labels)); // => [ '#2', '#3' ]
   * ```
   */
  pipe(): Source<T>;
  pipe<A>(op1: Operator<T, A>): Source<A>;
  pipe<A, B>(op1: Operator<T, A>, op2: Operator<A, B>): Source<B>;
  pipe<A, B, C>(op1: Operator<T, A>, op2: Operator<A, B>, op3: Operator<B, C>): Source<C>;
  pipe<A, B, C, D>(
    op1: Operator<T, A>,
    op2: Operator<A, B>,
    op3: Operator<B, C>,
    op4: Operator<C, D>,
  ): Source<D>;
  pipe<A, B, C, D, E>(
    op1: Operator<T, A>,
    op2: Operator<A, B>,
    op3: Operator<B, C>,
    op4: Operator<C, D>,
    op5: Operator<D, E>,
  ): Source<E>;
  pipe<A, B, C, D, E, F>(
    op1: Operator<T, A>,
    op2: Operator<A, B>,
    op3: Operator<B, C>,
    op4: Operator<C, D>,
    op5: Operator<D, E>,
    op6: Operator<E, F>,
  ): Source<F>;
  pipe<A, B, C, D, E, F, G>(
    op1: Operator<T, A>,
    op2: Operator<A, B>,
    op3: Operator<B, C>,
    op4: Operator<C, D>,
    op5: Operator<D, E>,
    op6: Operator<E, F>,
    op7: Operator<F, G>,
  ): Source<G>;
  pipe<A, B, C, D, E, F, G, H>(
    op1: Operator<T, A>,
    op2: Operator<A, B>,
    op3: Operator<B, C>,
    op4: Operator<C, D>,
    op5: Operator<D, E>,
    op6: Operator<E, F>,
    op7: Operator<F, G>,
    op8: Operator<G, H>,
  ): Source<H>;
  pipe<A, B, C, D, E, F, G, H, I>(
    op1: Operator<T, A>,
    op2: Operator<A, B>,
    op3: Operator<B, C>,
    op4: Operator<C, D>,
    op5: Operator<D, E>,
    op6: Operator<E, F>,
    op7: Operator<F, G>,
    op8: Operator<G, H>,
    op9: Operator<H, I>,
  ): Source<I>;
  pipe<A, B, C, D, E, F, G, H, I>(
    op1: Operator<T, A>,
    op2: Operator<A, B>,
    op3: Operator<B, C>,
    op4: Operator<C, D>,
    op5: Operator<D, E>,
    op6: Operator<E, F>,
    op7: Operator<F, G>,
    op8: Operator<G, H>,
    op9: Operator<H, I>,
    ...rest: AnyOperator[]
  ): Source<unknown>;
  pipe(...operators: AnyOperator[]): Source<unknown> {
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- the start of the chain
    let source: Source<unknown> = this;
    for (const operator of operators)
      source = apply(checkFunction("An operator", operator), source);
    return source;
  }

  /** Asks for one event per step. Put `prefetch` before the loop to read ahead. */
  [Symbol.asyncIterator](): AsyncIterableIterator<T, undefined> {
    return iterate(this[PLAN]<T>().connect);
  }

  /** The Observable interop point, also found under `Symbol.observable` where that exists. */
  "@@observable"(): {
    subscribe(observer: Partial<Observer<T>> | ((event: T) => void)): Unsubscribable;
  } {
    return {
      subscribe: (observer) => ({
        unsubscribe: observe(
          this[PLAN]<T>().connect,
          typeof observer === "function" ? { next: observer } : observer,
          systemClock,
        ),
      }),
    };
  }

  static {
    shareClass(this, "Source");
    Object.assign(this.prototype, { [observableKey()]: this.prototype["@@observable"] });
  }
}

/** A source that the engine connects directly. One that reads others passes on their `claim`. */
export function sourceOf<T>(connect: Connect<T>, claim?: Claim): Source<T> {
  return new Source(new Plan(connect, claim));
}

/** One operator that applies `operators` from left to right. */
export function compose(operators: readonly AnyOperator[]): AnyOperator {
  for (const operator of operators) checkFunction("An operator", operator);
  return (source) => operators.reduce((result, operator) => apply(operator, result), source);
}

function apply(operator: AnyOperator, source: Source<unknown>): Source<unknown> {
  try {
    return operator(source);
  } catch (cause) {
    // This is all that RxJS's own operators say about anything but an Observable.
    const isFromRxjs = cause instanceof TypeError && cause.message.startsWith("Unable to lift");
    throw isFromRxjs ? rxjsOperatorInEngine({ cause }) : cause;
  }
}
