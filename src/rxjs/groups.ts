import { from, Observable } from "rxjs";
import type { ObservableInput, OperatorFunction } from "rxjs";
import { Gate, withoutResuming } from "../core/gate.js";
import { GROUP, type Shape } from "../core/group-shape.js";
import { Place } from "../core/place.js";
import { operate } from "./operate.js";
import { OperatorSubscriber, relaying } from "./operator-subscriber.js";
import { Sharing } from "./sharing.js";

const NEVER_FULL = { wanted: () => Infinity, canFill: false };

/**
 * Makes a drop-in of a stock operator that emits groups or windows.
 *
 * @param divide - Applies the stock operator, for one subscription.
 * @param replays - Whether a group may keep its events for a late subscriber.
 */
export function dividing<T>(
  name: string,
  divide: (source: Observable<T>, sharing: Sharing) => Observable<Observable<T>>,
  replays = false,
): OperatorFunction<T, Observable<T>> {
  const place = new Place(name);
  return operate((source, subscriber) => {
    const sharing = new Sharing(place, { owner: subscriber, divides: true });
    const emit = (group: Observable<T>): void => {
      subscriber.next(marked(group, sharing, replays));
      sharing.groupEmitted();
    };
    // What opens and closes groups must not pause: a full consumer may be waiting for one to close.
    const groups = relaying(subscriber, emit, new Gate(NEVER_FULL));
    divide(sharing.feed(source), sharing).subscribe(groups);
  });
}

/** A notifier that closes groups. Until it has opened the next, an event would reach none. */
export function closing<N>(notifier: ObservableInput<N>): Observable<N> {
  const signals = from(notifier);
  return new Observable((subscriber) => {
    signals.subscribe(
      new OperatorSubscriber<N>(subscriber, {
        next: (value) => withoutResuming(() => subscriber.next(value)),
        error: (reason) => subscriber.error(reason),
        complete: () => withoutResuming(() => subscriber.complete()),
      }),
    );
  });
}

function marked<T>(
  stock: Observable<T> & Shape,
  sharing: Sharing,
  replays: boolean,
): Observable<T> {
  const group: Observable<T> & Shape = sharing.serve(stock);
  group[GROUP] = { stock, replays };
  if ("key" in stock) group.key = stock.key;
  return group;
}
