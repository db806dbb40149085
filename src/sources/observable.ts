import { type Gate, GATE } from "../core/gate.js";
import type { Observer, Unsubscribable } from "../core/input.js";
import { resumeWaiting } from "../core/link.js";
import type { Outlet, OutletHooks } from "../core/outlet.js";
import { admission, type Admit } from "../core/overflow.js";
import { isFunction, reportUncaught } from "../core/promises.js";
import { COMPLETED } from "../core/protocol.js";

export interface Subscribable<T> {
  subscribe(observer: Observer<T>): Unsubscribable;
}

type Teardown = (Unsubscribable | (() => void)) & { add?(teardown: () => void): void };

/** Listens to an Observable. Its gate pauses a Headgate source further up; the rest is buffered. */
export function listenTo<T>(
  outlet: Outlet<T>,
  observable: Subscribable<T>,
  admit: Admit<T> = admission(),
): OutletHooks {
  const gate: Gate = Object.assign(outlet, { waiting: new Set<() => void>() });
  const teardowns = new Set<Teardown>();
  let subscribed: boolean;

  // With the shape of a `Subscriber`, RxJS uses this unwrapped: the chain of destinations reaches
  // its gate, and it can stop a source in mid-emission.
  const observer = {
    [GATE]: gate,
    closed: false,
    next: (value: T) => outlet.emit([value], admit),
    error: outlet.fail,
    complete: () => outlet.end(COMPLETED),
    add(teardown: Teardown | null | undefined): void {
      if (!teardown || teardown === observer) return;
      teardowns.add(teardown);
      // `retry` and `repeat` add a subscriber per round, and RxJS only unlinks its own class.
      teardown.add?.(() => teardowns.delete(teardown));
      if (observer.closed) observer.unsubscribe();
    },
    remove: (teardown: Teardown) => teardowns.delete(teardown),
    unsubscribe(): void {
      observer.closed = true;
      for (const teardown of teardowns) {
        teardowns.delete(teardown);
        try {
          if (isFunction(teardown)) teardown();
          else teardown.unsubscribe();
        } catch (reason) {
          reportUncaught(reason);
        }
      }
    },
  };

  outlet.link.listeners.push(outlet.drain);
  return {
    pull() {
      if (subscribed) return resumeWaiting(gate.waiting, outlet.wanted);
      subscribed = true;
      outlet.try(() => observer.add(observable.subscribe(observer)));
    },
    release: observer.unsubscribe,
  };
}
