import { connectOn, type Link, track } from "./link.js";
import { COMPLETED, type Connect, type Ending, failure, type Subscription } from "./protocol.js";

/** The receiving half of every operator, hub and sink: one subscription and its demand. */
export interface Upstream<T> {
  /** Events asked for and not yet received. */
  owed: number;
  /** Set once the source has ended. */
  ending?: Ending;
  /** Set from `connect` until the source ends or is cancelled. Signals are ignored without it. */
  subscription?: Subscription;
  connect(link: Link, source: Connect<T>): void;
  /** Requests as many events as it takes to be owed `total`. */
  askUpTo(total: number): void;
  /** Sinks wait for the clean-up that this starts. */
  cancel(reason: unknown): Promise<void> | undefined;
}

/** The part of an upstream that an operator uses, which another operator may stand in for. */
export type Feed = Pick<Upstream<unknown>, "ending" | "askUpTo" | "cancel">;

export function createUpstream<T>(
  receive: (events: readonly T[]) => void,
  ended: (ending: Ending) => void,
): Upstream<T> {
  let ownLink: Link;
  const end = (ending: Ending): void => {
    if (!upstream.subscription) return;
    upstream.subscription = undefined;
    ended((upstream.ending = ending));
  };
  const upstream: Upstream<T> = {
    owed: 0,
    connect(link, source) {
      upstream.subscription = connectOn((ownLink = link), source, {
        next(events) {
          if (!upstream.subscription) return;
          upstream.owed -= events.length;
          receive(events);
        },
        error: (reason) => end(failure(reason)),
        complete: () => end(COMPLETED),
      });
    },
    askUpTo(total) {
      const count = total - upstream.owed;
      if (!(count > 0)) return;
      upstream.owed = total;
      upstream.subscription?.request(count);
    },
    cancel(reason) {
      const { subscription } = upstream;
      upstream.subscription = undefined;
      return subscription && track(ownLink, () => subscription.cancel(reason));
    },
  };
  return upstream;
}
