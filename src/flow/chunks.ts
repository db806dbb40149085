import type { Subscriber } from "../core/protocol.js";
import { Relay } from "../core/relay.js";
import type { Operator } from "../core/source.js";
import { operate } from "../operators/operate.js";
import { Marker } from "./marker.js";

/** Emits each delivery of up to `size` events as one array, cut at markers. Nothing waits to fill it. */
export function chunks(size: number): Operator<unknown, unknown> {
  return operate((subscriber) => new ChunkRelay(subscriber, size));
}

class ChunkRelay extends Relay<unknown, unknown> {
  constructor(
    subscriber: Subscriber<unknown>,
    private readonly size: number,
  ) {
    super(subscriber);
  }

  protected receive(events: readonly unknown[]): void {
    const output: unknown[] = [];
    let chunk: unknown[] | undefined;
    for (const event of events) {
      if (event instanceof Marker) {
        output.push(event);
        chunk = undefined;
      } else {
        if (!chunk) output.push((chunk = []));
        chunk.push(event);
      }
    }
    this.emit(output);
  }

  protected override pull(): void {
    if (this.wanted > 0) this.ask(this.size - this.outstanding);
  }
}
