import type { Observable, OperatorFunction, Subscriber, TeardownLogic } from "rxjs";
import { rxjsOperatorInEngine } from "../core/helpers/errors.js";
import { has } from "../core/helpers/shapes.js";
import { PLAN } from "../core/protocol/plan-key.js";

/**
 * An argument or result of a drop-in that has the type of RxJS's own function. One implementation
 * serves all the overloads, which only `any` fits.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Overloaded = any;

export function checkObservable<T>(source: Observable<T>): Observable<T> {
  if (!source?.lift && has(source, PLAN)) throw rxjsOperatorInEngine();
  return source;
}

/** Makes an operator as RxJS does: by `lift`, so that a subclass or a Subject stays one. */
export function operate<A, B>(
  subscribe: (source: Observable<A>, subscriber: Subscriber<B>) => TeardownLogic,
): OperatorFunction<A, B> {
  function call(this: Subscriber<B>, source: Observable<A>): TeardownLogic {
    try {
      return subscribe(source, this);
    } catch (reason) {
      return this.error(reason);
    }
  }
  return (source) => checkObservable(source).lift(call);
}

/** `source`, with its subscriptions left to `subscribe`. */
export function subscribedBy<T>(
  source: Observable<T>,
  subscribe: (subscriber: Subscriber<T>) => void,
): Observable<T> {
  return source.lift({ call: subscribe });
}
