import type { Clock } from "./clock.js";
import { doubled } from "./demand.js";
import { findGate } from "./gate.js";
import type { Observer } from "./input.js";
import { createLink, startListening } from "./link.js";
import { createPacer } from "./pacer.js";
import { reportUncaught } from "./promises.js";
import type { Connect } from "./protocol.js";
import { createUpstream } from "./upstream.js";

/** An observer, with the members that an RxJS `Subscriber` adds. */
export type AnyObserver<T> = Partial<Observer<T>> & {
  closed?: boolean;
  add?(teardown: () => void): void;
};

/**
 * Pushes a source into an observer, pausing while a Headgate consumer further down is full. Returns
 * the function that unsubscribes.
 */
export function observe<T>(source: Connect<T>, observer: AnyObserver<T>, clock: Clock): () => void {
  const gate = findGate(observer);
  const link = gate?.link ?? createLink(clock, createPacer(true));
  /** Stock operators do not say how much they need, so requests start small. */
  let stride = 1;

  const unsubscribe = (): void => {
    gate?.waiting.delete(ask);
    void upstream.cancel(gate?.reason);
  };

  const ask = (): void => {
    if (observer.closed) unsubscribe();
    if (!upstream.subscription || upstream.owed) return;
    const count = Math.min(stride, gate?.wanted() ?? Infinity);
    if (!count) return void gate?.waiting.add(ask);
    stride = doubled(count);
    upstream.askUpTo(count);
  };

  const upstream = createUpstream<T>(
    (events) => {
      for (const event of events) if (upstream.subscription) observer.next?.(event);
      ask();
    },
    ({ failed, reason }) => {
      unsubscribe();
      if (!failed) observer.complete?.();
      else if (observer.error) observer.error(reason);
      else reportUncaught(reason);
    },
  );

  upstream.connect(link, source);
  // Added first, so that `take` can stop a source that never returns from its first request.
  observer.add?.(unsubscribe);
  ask();
  startListening(link);
  return unsubscribe;
}
