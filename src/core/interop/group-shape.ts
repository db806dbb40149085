// A stock group or window cannot tell its source that it is being read, so a consumer that reads one
// would wait for the very source that it holds. This is how they are recognised.

import { isFunction, noop } from "../helpers/promises.js";
import { has, type Unsubscribable } from "../helpers/shapes.js";
import { deliveryDepth } from "./deliveries.js";
import type { Gate } from "./gate.js";

/** Marks a group or a window of a drop-in. */
export const GROUP: unique symbol = Symbol.for("headgate.2.group");

/** What can be told of an Observable by its shape, whichever copy of RxJS made it. */
export interface Shape {
  [GROUP]?: { readonly stock: Shape; readonly replays: boolean };
  key?: unknown;
  source?: Shape;
  operator?: unknown;
  subscribe(observer: object): Unsubscribable;
}

/**
 * Whether an event that has just reached `gate` is a stock group or window, perhaps with operators
 * applied. A window has the shape of any Subject's `asObservable()`. What tells it apart is that it
 * does not come from the source: the first is emitted before that is subscribed to, or by a notifier.
 */
export function isStockGroup(event: unknown, gate: Gate): boolean {
  const group = findGroup(event);
  if (!group || group[GROUP]) return false;
  return "key" in group || !gate.hasSource || deliveryDepth() <= 1;
}

/** Whether an inner Observable reads a stock group, which may have come inside another object. */
export function isMadeOfStockGroup(input: unknown): boolean {
  const group = findGroup(input);
  return group !== undefined && !group[GROUP] && "key" in group;
}

/** Warns if a group or a window that is queued gets an event before the returned subscription ends. */
export function watchUnread(event: unknown, gate: Gate): Unsubscribable | undefined {
  const group = findGroup(event);
  if (!group || !(group[GROUP] || gate.readsStockGroups)) return undefined;
  const { stock, replays } = group[GROUP] ?? { stock: group, replays: false };
  const onLoss = (): void =>
    gate.keeper.place?.warn(
      "EVENTS_LOST",
      "had no free slot for a group or a window, which lost the events that came meanwhile",
      "Use mergeMap without a limit, or give groupBy a connector that replays.",
    );
  if (!("key" in stock)) return stock.subscribe({ next: onLoss, error: noop });
  // A group's first event follows it at once, and subscribing would keep the source open.
  if (!replays) onLoss();
  return undefined;
}

function findGroup(value: unknown): Shape | undefined {
  for (let link = value; isPlainObservable(link); link = link.source) {
    if ("key" in link || (link.source && (link[GROUP] || isViewOfPlainSubject(link)))) return link;
  }
  return undefined;
}

/** A Subject, and whatever is piped from one, has `next`. */
function isPlainObservable(value: unknown): value is Shape {
  const shape = value as { subscribe?: unknown; next?: unknown } | null | undefined;
  return isFunction(shape?.subscribe) && !isFunction(shape.next);
}

function isViewOfPlainSubject({ source, operator }: Shape): boolean {
  if (operator || !has<object>(source, "next")) return false;
  // Only a ReplaySubject has the private `_buffer`.
  const hasMemory = "getValue" in source || "_buffer" in source;
  return !hasMemory;
}
