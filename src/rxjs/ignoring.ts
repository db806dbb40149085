import type { Subscriber } from "rxjs";
import { currentMoment, outermostDelivery } from "../core/interop/deliveries.js";
import { Mark } from "../core/interop/mark.js";
import { relaying } from "./operator-subscriber.js";

/**
 * A subscriber that ignores its events. It passes demand only while they get past it by a side
 * effect, which shows as a later mark that was reached in the same call, since the event before.
 */
export function ignoring(subscriber: Subscriber<never>, next: Mark): Subscriber<unknown> {
  // One that is made closed would have its source look for no consumer at all.
  const mark = new Mark(next, "straight");
  mark.passage = "closed";
  let previous = currentMoment();
  const ignore = (): void => {
    const gotPast = wasReached(next, Math.max(previous, outermostDelivery()));
    mark.passage = gotPast ? "straight" : "closed";
    previous = currentMoment();
  };
  return relaying(subscriber, ignore, mark);
}

function wasReached(first: Mark | undefined, since: number): boolean {
  for (let mark = first; mark; mark = mark.next) if (mark.reachedAt > since) return true;
  return false;
}
