import { DEFAULT_MAX_DEMAND } from "../core/demand.js";
import type { Ending, Subscriber } from "../core/protocol.js";
import { Relay } from "../core/relay.js";
import type { Operator } from "../core/source.js";
import { Batcher, type BatchLimits, batchLimits, type BatchOptions } from "./batcher.js";
import { operate } from "./operate.js";

/**
 * Groups events into arrays by size, weight or time.
 *
 * It fills one batch at a time, and only while there is demand. A batch is never empty, and an idle
 * source leaves no timer running. A part-filled batch is emitted before completion or an error.
 *
 * @example
 * ```ts
 * import { batch, from, toArray } from "headgate";
 *
 * const parcels = from([6, 6, 3, 20]).pipe(batch({ weight: (kg) => kg, maxWeight: 10 }));
 * console.log(await toArray(parcels)); // => [ [ 6 ], [ 6, 3 ], [ 20 ] ]
 * ```
 */
export function batch<T>(options: BatchOptions<T>): Operator<T, T[]> {
  const limits = batchLimits(options);
  return operate((subscriber) => new BatchRelay(subscriber, limits));
}

class BatchRelay<T> extends Relay<T, T[]> {
  private readonly batcher: Batcher<T>;
  private readonly closed: T[][] = [];

  constructor(subscriber: Subscriber<T[]>, limits: BatchLimits<T>) {
    super(subscriber);
    this.batcher = new Batcher(limits, this.link.scope.clock, (events, trigger) => {
      this.closed.push(events);
      if (trigger === "timeout") this.emit(this.closed.splice(0));
    });
  }

  protected receive(events: readonly T[]): void {
    try {
      for (let i = 0; i < events.length && this.open; i++) this.batcher.add(events[i]);
    } catch (reason) {
      return this.upstreamEnded({ failed: true, reason });
    }
    if (this.open) this.emit(this.closed.splice(0));
    else this.batcher.take();
  }

  protected override upstreamEnded(ending: Ending): void {
    this.batcher.flush();
    this.finish(ending, this.closed.splice(0));
  }

  protected override pull(): void {
    if (this.wanted > 0)
      this.ask(Math.min(this.batcher.room, DEFAULT_MAX_DEMAND) - this.outstanding);
  }

  protected override release(reason: unknown): unknown {
    this.batcher.take();
    return this.cancelUpstream(reason);
  }
}
