import { Outlet } from "../core/outlet.js";
import type { Subscriber } from "../core/protocol.js";
import { Source } from "../core/source.js";

/** A source that fails without waiting for demand, which is how the protocol refuses a subscriber. */
export function failed(reason: unknown): Source<never> {
  return new Source((subscriber) => new FailedOutlet(subscriber, reason));
}

class FailedOutlet extends Outlet<never> {
  constructor(subscriber: Subscriber<never>, reason: unknown) {
    super(subscriber);
    this.fail(reason);
  }

  protected pull(): void {}

  protected release(): void {}
}
