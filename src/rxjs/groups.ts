import type { Observable, OperatorFunction, Subscriber, Subscription } from "rxjs";
import { Gate, type GateKeeper } from "../core/gate.js";
import { has } from "../core/interop.js";
import { Place } from "../core/place.js";
import { noop } from "../core/promises.js";
import { operate } from "./operate.js";
import { OperatorSubscriber, type Signals } from "./operator-subscriber.js";
import { Sharing } from "./sharing.js";

/** Marks a group or a window of a drop-in. */
const GROUP: unique symbol = Symbol("group");

const NEVER_FULL: GateKeeper = { wanted: () => Infinity, canFill: false };

/** What can be told of an Observable by its shape, whichever copy of RxJS made it. */
interface Shape {
  [GROUP]?: { readonly stock: Shape; readonly replays: boolean };
  key?: unknown;
  source?: Shape;
  operator?: unknown;
  subscribe(observer: object): Subscription;
}

/**
 * Makes a drop-in of a stock operator that emits groups or windows.
 *
 * @param replays - Whether a group may keep its events for a late subscriber.
 */
export function dividing<T>(
  name: string,
  stock: OperatorFunction<T, Observable<T>>,
  replays = false,
): OperatorFunction<T, Observable<T>> {
  const place = new Place(name);
  return operate((source, subscriber) => {
    const sharing = new Sharing(place, subscriber);
    const signals: Signals<Observable<T>> = {
      next(group) {
        subscriber.next(marked(group, sharing, replays));
        sharing.groupEmitted();
      },
      error: (reason) => subscriber.error(reason),
      complete: () => subscriber.complete(),
    };
    // What opens and closes groups must not pause: a full consumer may be waiting for one to close.
    const groups = new OperatorSubscriber(subscriber, signals, new Gate(NEVER_FULL));
    stock(sharing.feed(source)).subscribe(groups);
  });
}

function marked<T>(
  stock: Observable<T> & Shape,
  sharing: Sharing,
  replays: boolean,
): Observable<T> {
  const group: Observable<T> & Shape = stock.lift(function (this: Subscriber<T>) {
    sharing.join(this);
    stock.subscribe(this);
    sharing.wake();
  });
  group[GROUP] = { stock, replays };
  if ("key" in stock) group.key = stock.key;
  return group;
}

/** A group or a window, as an operator that flattens it needs to know it. */
export interface Group {
  /** A stock group cannot tell its source that it is being read. */
  readonly isStock: boolean;
  /** Calls `onLoss` if it gets an event before the returned subscription, if any, is ended. */
  watchUnread(onLoss: () => void): Subscription | undefined;
}

/** The group or window that a value is, perhaps with operators applied. */
export function asGroup(value: unknown): Group | undefined {
  for (let link = value; isPlainObservable(link); link = link.source) {
    const { stock, replays } = link[GROUP] ?? { stock: link, replays: false };
    if (!("key" in stock) && !isStockWindow(stock)) continue;
    return {
      isStock: stock === link,
      watchUnread(onLoss) {
        if (!("key" in stock)) return stock.subscribe({ next: onLoss, error: noop });
        // A group's first event follows it at once, and subscribing would keep the source open.
        if (!replays) onLoss();
        return undefined;
      },
    };
  }
  return undefined;
}

/** A Subject, and whatever is piped from one, has `next`. */
function isPlainObservable(value: unknown): value is Shape {
  return has(value, "subscribe") && !has(value, "next");
}

/** It is a plain Subject seen through `asObservable`, which nothing tells from one of a user's own. */
function isStockWindow({ source, operator }: Shape): boolean {
  const hasMemory = has(source, "getValue") || (source !== undefined && "_buffer" in source);
  return !operator && has(source, "next") && !hasMemory;
}
