// A consumer that reads a group or a window is waiting for its source, and so must not pause it.

import { has, type Unsubscribable } from "./interop.js";
import { noop } from "./promises.js";

/** Marks a group or a window of a drop-in. */
export const GROUP: unique symbol = Symbol.for("headgate.1.group");

/** What can be told of an Observable by its shape, whichever copy of RxJS made it. */
export interface Shape {
  [GROUP]?: { readonly stock: Shape; readonly replays: boolean };
  key?: unknown;
  source?: Shape;
  operator?: unknown;
  subscribe(observer: object): Unsubscribable;
}

/** A group or a window, as an operator that flattens it needs to know it. */
export interface Group {
  /** A stock group cannot tell its source that it is being read. */
  readonly isStock: boolean;
  /** Calls `onLoss` if it gets an event before the returned subscription, if any, is ended. */
  watchUnread(onLoss: () => void): Unsubscribable | undefined;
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

/** Whether an inner Observable reads a stock group. A window looks too much like any Subject's view. */
export function isMadeOfStockGroup(input: unknown): boolean {
  for (let link = input; isPlainObservable(link) && !link[GROUP]; link = link.source) {
    if ("key" in link) return true;
  }
  return false;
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
