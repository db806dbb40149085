import type { Ending, Subscriber } from "../core/protocol.js";
import { Queue } from "../core/queue.js";
import { Relay } from "../core/relay.js";
import type { Operator } from "../core/source.js";
import { operate } from "./operate.js";

/** Emits the events that have come since the last array, up to `size`. Nothing waits to fill one. */
export function chunks<T>(size: number): Operator<T, readonly T[]> {
  return operate((subscriber) => new ChunkRelay(subscriber, size));
}

class ChunkRelay<T> extends Relay<T, readonly T[]> {
  private readonly gathered = new Queue<T>();

  constructor(
    subscriber: Subscriber<readonly T[]>,
    private readonly size: number,
  ) {
    super(subscriber);
  }

  protected receive(events: readonly T[]): void {
    this.gathered.pushAll(events);
    this.drain();
  }

  protected override upstreamEnded(ending: Ending): void {
    this.finish(ending, this.gathered.length > 0 ? [this.gathered.take(Infinity)] : []);
  }

  protected override pull(): void {
    if (this.wanted === 0) return;
    if (this.gathered.length > 0) this.emit([this.gathered.take(Infinity)]);
    else this.ask(this.size - this.outstanding);
  }
}
