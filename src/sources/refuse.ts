import { createOutlet } from "../core/outlet.js";
import type { Subscriber, Subscription } from "../core/protocol.js";

/** Fails without waiting for demand, which is how the protocol refuses a subscriber. */
export function refuse<T>(subscriber: Subscriber<T>, reason: unknown): Subscription {
  return createOutlet(subscriber, (outlet) => {
    outlet.fail(reason);
    return {};
  });
}
