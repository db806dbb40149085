import { type DemandOptions, DemandWindow } from "../core/demand.js";
import { Link } from "../core/link.js";
import type { Connectable, Subscriber } from "../core/protocol.js";
import { Relay } from "../core/relay.js";
import type { Operator } from "../core/source.js";
import { operate } from "./operate.js";

/**
 * Reads ahead, so that the source works in bulk while the consumer is busy.
 *
 * From the first demand on, it keeps between `minDemand` and `maxDemand` events asked for or waiting.
 * An error waits behind the events that came before it.
 *
 * @example
 * ```ts
 * import { prefetch, producer } from "headgate";
 *
 * const pages = producer((demand) => {
 *   console.log("asked for", demand); // => asked for 100
 *   return Array.from({ length: demand }, () => "row");
 * });
 * for await (const row of pages.pipe(prefetch({ maxDemand: 100 }))) if (row) break;
 * ```
 */
export function prefetch<T>(options: DemandOptions = {}): Operator<T, T> {
  const window = new DemandWindow(options);
  return operate((subscriber) => new PrefetchRelay(subscriber, window));
}

class PrefetchRelay<T> extends Relay<T, T> {
  private readonly intake = new Link(this.link.scope);

  constructor(
    subscriber: Subscriber<T>,
    private readonly window: DemandWindow,
  ) {
    super(subscriber);
  }

  override attach(source: Connectable<T>): this {
    return super.attach(source, this.intake);
  }

  protected receive(events: readonly T[]): void {
    this.emit(events);
  }

  protected override pull(): void {
    this.intake.setPaused(this.ready.bytes >= this.window.maxBytes);
    if (this.requested) this.ask(this.window.topUp(this.outstanding + this.ready.length));
  }
}
