import type { Ending, Subscriber } from "../core/protocol.js";
import { Relay } from "../core/relay.js";
import type { Operator } from "../core/source.js";
import { operate } from "./operate.js";

/** Passes events on, and ends as `replace` says when the source ends. */
export function mapEnding<T>(replace: (ending: Ending) => Ending): Operator<T, T> {
  return operate((subscriber) => new EndingRelay(subscriber, replace));
}

class EndingRelay<T> extends Relay<T, T> {
  constructor(
    subscriber: Subscriber<T>,
    private readonly replace: (ending: Ending) => Ending,
  ) {
    super(subscriber);
  }

  protected receive(events: readonly T[]): void {
    this.emit(events);
  }

  protected override upstreamEnded(ending: Ending): void {
    this.finish(this.replace(ending));
  }
}
