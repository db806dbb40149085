import { greater, HEAD_START, type HeadStart } from "./head-start.js";
import { type Asker, type Hold, leadsTo, type Mark } from "./mark.js";

/**
 * Follows a chain from `first`, and returns the mark of the first consumer that holds the source.
 *
 * @param headStart - What the source has earned from the operators before `first`.
 * @param promisedAt - See `isWaitingFor`.
 */
export function findHolder(
  first: Mark | undefined,
  asker: Asker,
  headStart: HeadStart,
  promisedAt: number,
): Mark | undefined {
  for (let mark = first; mark?.canHold; mark = mark.next) {
    const { gate, fork, passage } = mark;
    if (gate && asker.isHeldBy(gate, greater(headStart, gate.headStart), promisedAt)) return mark;
    if (passage === "straight") continue;
    if (passage === "closed") break;
    if (passage === "inner") asker.isInner = true;
    headStart = greater(headStart, asker.headStart);
    if (passage === "holding") headStart = greater(headStart, HEAD_START);
    if (fork) return fork.findHolder(asker, headStart, promisedAt);
  }
  return undefined;
}

/** The first consumer or Subject from `first` on, unless demand ends before it. */
export function nearestStop(first: Mark | undefined): Mark | undefined {
  for (let mark = first; mark?.canHold; mark = mark.next) if (mark.gate || mark.fork) return mark;
  return undefined;
}

/** The first consumer from `first` on, unless a Subject or the end of demand comes before it. */
export function nearestConsumer(first: Mark | undefined): Mark | undefined {
  const stop = nearestStop(first);
  return stop?.gate ? stop : undefined;
}

/** Whether there is a consumer from `first` on now. Past a Subject, they come and go. */
export function hasConsumer(first: Mark | undefined): boolean {
  for (let mark = first; mark?.canHold; mark = mark.next) {
    if (mark.gate || mark.fork?.hasConsumer) return true;
  }
  return false;
}

/** Whether the consumer that has made `hold` is one that gets the events which pass `first`. */
export function isHeldAfter(first: Mark | undefined, { holder }: Hold): boolean {
  for (let mark = first; mark; mark = mark.next) {
    if (mark === holder || mark.fork?.holder === holder) return true;
  }
  return false;
}

export function hasListener(first: Mark | undefined): boolean {
  for (let mark = first; mark; mark = mark.next) if (mark.listener) return true;
  return false;
}

/** Tells the operators from `first` on of a hold. Those after its consumer just see a slow step. */
export function announce(first: Mark | undefined, hold: Hold, isHeld: boolean): void {
  for (let mark = first; mark; mark = mark.next) {
    if (mark.listener && !leadsTo(hold.holder, mark)) mark.listener.onHold(hold, isHeld);
  }
}
