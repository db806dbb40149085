import { giveBack, type Lender } from "../core/buffers/lender.js";
import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { DEFAULT_MAX_DEMAND } from "../core/helpers/limits.js";
import { Queue } from "../core/helpers/queue.js";
import { type Ending, failure } from "../core/protocol/contract.js";
import type { CreateRelay } from "../core/protocol/relay.js";
import type { Operator } from "../core/source.js";
import { BATCH_OPTIONS, Batcher, batchLimits, type BatchOptions } from "./batcher.js";
import { operate } from "./operate.js";

/**
 * Groups events into arrays by size, weight or time.
 *
 * It fills one batch at a time, and only while there is demand. A batch is never empty, and no
 * timer runs while it holds no events. A partial batch is emitted before completion or an error.
 *
 * The consumer asks for batches, and the source is asked for events. With `size: 3` and
 * `timeout: 100`:
 *
 * ```text
 * source          batch        consumer
 * |<---- ask 3 -----|<---- ask 1 -----|
 * |---- a b c ----->|--- [a b c] ---->|
 * |<---- ask 3 -----|<---- ask 1 -----|
 * |------ d ------->|                 |
 * |           (100 ms pass)           |
 * |                 |----- [d] ------>|
 * ```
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
  warnOfUnknownOptions("batch", options, BATCH_OPTIONS);
  return operate(batching(options));
}

export function batching<T>(options: BatchOptions<T>): CreateRelay<T, T[]> {
  const limits = batchLimits(options);
  return (outlet, upstream) => {
    /** Closed batches wait here until the batcher has returned, so that nothing re-enters it. */
    const closed = new Queue<{ events: T[]; loans: BatchLoans<T> | undefined }>();
    /** Who has lent each event of the open batch, from the first that is lent. */
    let lenders: (Lender<T> | undefined)[] | undefined;

    const batcher = new Batcher(limits, outlet, (events, trigger) => {
      const loans = lenders && new BatchLoans(lenders.splice(0, events.length));
      loans?.countHeld(-1, flush);
      closed.push({ events, loans });
      if (trigger === "timeout") emitClosed();
    });

    const emitClosed = (): void => {
      while (closed.length > 0) {
        const { events, loans } = closed.shift();
        outlet.emit([events], loans);
      }
    };

    const flush = (): void => {
      batcher.flush("flush");
      emitClosed();
    };

    const ended = (ending: Ending): void => {
      flush();
      outlet.end(ending);
    };

    const cleanUp = (): void => {
      batcher.flush("flush");
      for (const { events, loans } of closed.takeAll().reverse()) loans?.takeBack([events]);
    };

    return {
      receive(events, lender) {
        let added = 0;
        if (lender) lenders ??= Array<undefined>(batcher.length);
        try {
          while (added < events.length && outlet.isOpen) {
            lenders?.push(lender);
            lender?.countHeld(1, flush);
            batcher.add(events[added++]);
          }
        } catch (reason) {
          // `weight` has seen this event and refused it.
          lenders?.pop()?.countHeld(-1, flush);
          void upstream.cancel(reason);
          giveBack(lender, events, added);
          return ended(failure(reason));
        }
        // `weight` may have cancelled the stream.
        giveBack(lender, events, added);
        if (!outlet.isOpen) cleanUp();
        emitClosed();
        outlet.wake();
      },
      ended,
      maxEvents: () => Math.max(outlet.maxEvents, 1) * limits.size,
      pull() {
        if (closed.length > 0 || outlet.wanted() === 0) return;
        upstream.askUpTo(Math.min(batcher.room, DEFAULT_MAX_DEMAND));
      },
      cleanUp,
    };
  };
}

/** The lender of one batch, which stands for those of its events. */
class BatchLoans<T> implements Lender<T[]> {
  readonly #lenders: readonly (Lender<T> | undefined)[];

  constructor(lenders: readonly (Lender<T> | undefined)[]) {
    this.#lenders = lenders;
  }

  countHeld(change: number, flush?: () => void): void {
    for (const lender of this.#lenders) lender?.countHeld(change, flush);
  }

  takeBack([events]: readonly T[][]): void {
    for (let i = events.length - 1; i >= 0; i--) this.#lenders[i]?.takeBack([events[i]]);
  }
}
