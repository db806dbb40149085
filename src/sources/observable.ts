import type { OverflowRule } from "../core/buffers/overflow.js";
import { isFunction, reportUncaught } from "../core/helpers/promises.js";
import type { Observer, Unsubscribable } from "../core/helpers/shapes.js";
import { beginDelivery, currentMoment, endDelivery } from "../core/interop/deliveries.js";
import { Mark } from "../core/interop/mark.js";
import { Context } from "../core/protocol/context.js";
import { COMPLETED } from "../core/protocol/contract.js";
import type { Outlet } from "../core/protocol/outlet.js";
import type { Producer } from "../core/protocol/roles.js";
import { Listener } from "./listener.js";

export interface Subscribable<T> {
  /** The platform's Observable returns nothing, and is unsubscribed through the signal. */
  subscribe(observer: Observer<T>, options: { signal: AbortSignal }): Unsubscribable | undefined;
}

type Teardown = (Unsubscribable | (() => void)) & { add?(teardown: () => void): void };

/** Listens to an Observable. Its gate pauses a Headgate source further up; the rest is buffered. */
export function listenTo<T>(
  outlet: Outlet<T>,
  observable: Subscribable<T>,
  overflow: OverflowRule<T>,
): Producer {
  const listener = new Listener(outlet, overflow);
  const mark = new Mark(undefined, "closed", listener.gate);
  const teardowns = new Set<Teardown>();
  /** Its signal costs nothing unless the Observable reads it. */
  const options = new Context(0);
  let isSubscribed = false;
  let hasCompleted = false;

  // With the shape of a `Subscriber`, RxJS uses this unwrapped: the chain of destinations reaches
  // its gate, and it can stop a source in mid-emission.
  const observer = {
    headgateMark: mark,
    closed: false,
    next(value: T): void {
      const depth = beginDelivery();
      mark.reachedAt = currentMoment();
      try {
        listener.receive(value);
      } finally {
        endDelivery(depth);
      }
    },
    error: (reason: unknown) => outlet.fail(reason),
    complete() {
      hasCompleted = true;
      outlet.end(COMPLETED);
    },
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

  outlet.link.run.listenLater(outlet);
  return {
    pull() {
      if (isSubscribed) return listener.changed();
      isSubscribed = true;
      outlet.attempt(() => observer.add(observable.subscribe(observer, options)));
    },
    cleanUp(reason) {
      mark.reason = reason;
      // A source that the end of the chain cuts short has still lost its events to this consumer.
      listener.isOpen = hasCompleted;
      Context.abort(options, reason);
      observer.unsubscribe();
      listener.isOpen = false;
      listener.gate.close();
    },
    windDown(reason) {
      outlet.end({ failed: false, reason });
      return true;
    },
  };
}
