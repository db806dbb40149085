// RxJS delivers by calling down a chain, and an operator is in no state for a second event until
// that call returns. So a paused source resumes only outside every delivery that began after it
// paused. It may resume inside an older one, in which RxJS would have run it too.

import { sharedState } from "../helpers/copies.js";
import type { Waiter } from "../helpers/waiters.js";

const deliveries = /* @__PURE__ */ sharedState("deliveries", {
  /** Orders deliveries, pauses and promises. It is a counter, not a time. */
  moment: 0,
  depth: 0,
  /** For each open delivery, from the outermost: the moment at which it began. */
  beganAt: [0],
  /** For each: who is woken when it ends. */
  postponed: [undefined] as (Set<Waiter> | undefined)[],
  /** When the outermost collection that is being emitted began, or 0. */
  collectionAt: 0,
});

export function currentMoment(): number {
  return deliveries.moment;
}

/** A moment after all that has happened so far. */
export function nextMoment(): number {
  return ++deliveries.moment;
}

export function deliveryDepth(): number {
  return deliveries.depth;
}

/** When the outermost open delivery began. There must be one. */
export function outermostDelivery(): number {
  return deliveries.beganAt[0];
}

/** Whether the delivery that began at `moment` has yet to end. */
export function isStillDelivering(moment: number): boolean {
  return deliveries.beganAt.slice(0, deliveries.depth).includes(moment);
}

/** Returns the argument for {@link endDelivery}, which must follow in a `finally`. */
export function beginDelivery(): number {
  const depth = deliveries.depth++;
  deliveries.beganAt[depth] = ++deliveries.moment;
  if (depth === deliveries.postponed.length) deliveries.postponed.push(undefined);
  return depth;
}

export function endDelivery(depth: number): void {
  deliveries.depth = depth;
  const waiters = deliveries.postponed[depth];
  if (waiters === undefined) return;
  deliveries.postponed[depth] = undefined;
  for (const waiter of waiters) waiter.wake();
}

/** Runs `work` as one delivery. */
export function delivering(work: () => void): void {
  const depth = beginDelivery();
  try {
    work();
  } finally {
    endDelivery(depth);
  }
}

/** As {@link delivering}, for the events of a collection that is in memory. */
export function deliveringCollection(work: () => void): void {
  delivering(() => {
    const outer = deliveries.collectionAt;
    deliveries.collectionAt ||= deliveries.moment;
    try {
      work();
    } finally {
      deliveries.collectionAt = outer;
    }
  });
}

/** Tells one collection that is being emitted from the next. It is 0 outside them. */
export function currentCollection(): number {
  return deliveries.collectionAt;
}

/** Whether a delivery that began after `moment` is open. If so, `waiter` is woken when none is. */
export function isDeliveringSince(moment: number, waiter: Waiter): boolean {
  const { beganAt, postponed } = deliveries;
  let depth = deliveries.depth;
  while (depth > 0 && beganAt[depth - 1] > moment) depth--;
  if (depth === deliveries.depth) return false;
  (postponed[depth] ??= new Set()).add(waiter);
  return true;
}
