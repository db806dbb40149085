import type { Subscriber } from "../core/protocol.js";
import { Relay } from "../core/relay.js";
import type { Operator } from "../core/source.js";
import { operate } from "./operate.js";

/** Emits each delivery of up to `size` events as one array. Nothing waits to fill it. */
export function chunks<T>(size: number): Operator<T, readonly T[]> {
  return operate((subscriber) => new ChunkRelay(subscriber, size));
}

class ChunkRelay<T> extends Relay<T, readonly T[]> {
  constructor(
    subscriber: Subscriber<readonly T[]>,
    private readonly size: number,
  ) {
    super(subscriber);
  }

  protected receive(events: readonly T[]): void {
    this.emit([events]);
  }

  protected override pull(): void {
    if (this.wanted > 0) this.ask(this.size - this.outstanding);
  }
}
