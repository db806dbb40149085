import { DEFAULT_MAX_DEMAND } from "../core/limits.js";
import { type Ending, failure } from "../core/protocol.js";
import type { Relaying } from "../core/relay.js";
import type { Operator } from "../core/source.js";
import { batchLimits, type BatchOptions, createBatcher } from "./batcher.js";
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
  return operate(batching(options));
}

export function batching<T>(options: BatchOptions<T>): Relaying<T, T[]> {
  const limits = batchLimits(options);
  return (outlet, upstream) => {
    const closed: T[][] = [];
    const batcher = createBatcher(limits, outlet.link.clock, (events, trigger) => {
      closed.push(events);
      if (trigger === "timeout") outlet.emit(closed.splice(0));
    });

    const ended = (ending: Ending): void => {
      batcher.flush("flush");
      outlet.end(ending, closed.splice(0));
    };

    return {
      next(events) {
        try {
          for (const event of events) if (outlet.open) batcher.add(event);
        } catch (reason) {
          return ended(failure(reason));
        }
        if (outlet.open) outlet.emit(closed.splice(0));
        else batcher.take();
      },
      ended,
      pull() {
        if (outlet.wanted()) upstream.askUpTo(Math.min(batcher.room(), DEFAULT_MAX_DEMAND));
      },
      release(reason) {
        batcher.take();
        return upstream.cancel(reason);
      },
    };
  };
}
