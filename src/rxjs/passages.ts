// Most drop-ins are the stock function with a mark around it, which tells sources what it does with
// demand. With no consumer further down, they are the stock function alone.

import { EMPTY, type Observable, type OperatorFunction, type Subscriber } from "rxjs";
import { findMark, Mark, type Passage } from "../core/interop/mark.js";
import { checkObservable, type Overloaded, subscribedBy } from "./operate.js";
import { marked } from "./operator-subscriber.js";

/** `stock`, unless a consumer further down may pause a source. Then `subscribe` does the work. */
export function underDemand<T>(
  stock: Observable<T>,
  subscribe: (subscriber: Subscriber<T>, next: Mark) => void,
): Observable<T> {
  if (stock === EMPTY) return stock;
  return subscribedBy(stock, (subscriber) => {
    const next = findMark(subscriber);
    if (next?.canHold) subscribe(subscriber, next);
    else stock.subscribe(subscriber);
  });
}

/** `stock`, with one passage for all that it subscribes to. */
export function withPassage<T>(passage: Passage, stock: Observable<T>): Observable<T> {
  return underDemand(stock, (subscriber, next) =>
    stock.subscribe(marked(subscriber, new Mark(next, passage))),
  );
}

/** As {@link withPassage}, for an operator. One that has nothing to do still returns its source. */
export function passing(
  passage: Passage,
  stock: OperatorFunction<Overloaded, unknown>,
): Overloaded {
  return (source: Observable<unknown>) => {
    const result = stock(checkObservable(source));
    return result === source ? source : withPassage(passage, result);
  };
}

/** An operator whose source is timed, and whose other inputs are notifiers, which never pause. */
export function notified(stock: OperatorFunction<Overloaded, unknown>): Overloaded {
  return (source: Observable<unknown>) => {
    const result = stock(checkObservable(source));
    if (result === source) return source;
    return underDemand(result, (subscriber, next) => {
      const timed = showing(source, new Mark(next, "timed"));
      stock(timed).subscribe(marked(subscriber, new Mark(next, "closed")));
    });
  };
}

/** The source, which finds `mark` in place of whatever its subscriber leads to. */
export function showing<T>(source: Observable<T>, mark: Mark): Observable<T> {
  return subscribedBy(source, (subscriber) => source.subscribe(marked(subscriber, mark)));
}
