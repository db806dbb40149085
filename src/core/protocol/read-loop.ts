import type { ChunkBudget } from "../buffers/chunk-budget.js";
import type { Ending } from "./contract.js";
import type { Outlet } from "./outlet.js";

/**
 * The loop in which an array or an iterator is read. This one passes events on as they are. Steps
 * bring a `StepLoop` in its place, so that a program without any does not bundle their code.
 */
export class ReadLoop<A, B = A> {
  /** Set once it takes no more events. The results so far come first. */
  ending: Ending | undefined;

  /** Whether it has no steps, so that a reader may go around it. */
  get isEmpty(): boolean {
    return true;
  }

  /** For a reader: if `outlet` is in the middle of a chunk, that ends with the event under way. */
  windDown(outlet: Outlet<B>, reason: unknown): boolean {
    if (outlet.isReading) this.ending ??= { failed: false, reason };
    return outlet.isReading;
  }

  /**
   * Adds the results of the events from `start` to `end` to `results`, and returns the position after
   * the last that it used. It stops early once they fill a chunk, since small events can map to large.
   */
  run(events: readonly A[], start: number, end: number, results: B[], outlet: Outlet<B>): number {
    const budget = outlet.startChunk();
    let i = start;
    // A callback may shorten a user's array.
    while (i < end && i < events.length && this.ending === undefined && outlet.isOpen) {
      if (this.feed(events[i++], results, budget, outlet)) break;
    }
    return i;
  }

  /** Adds the result of one event, if it has one, to `results`. Returns whether that fills the chunk. */
  feed(event: A, results: B[], budget: ChunkBudget, _outlet: Outlet<B>): boolean {
    results.push(event as unknown as B);
    return budget.isSpentBy(event);
  }

  /** For a reader: emits the results of `count` events, and ends if it takes no more. */
  emitRead(outlet: Outlet<B>, count: number, results: readonly B[]): void {
    if (this.ending) return this.end(outlet, this.ending, results);
    // Events that a step drops take time too, and the outlet never sees them.
    outlet.link.run.pacer?.count(count - results.length);
    outlet.emit(results);
  }

  end(outlet: Outlet<B>, ending: Ending, last?: readonly B[]): void {
    outlet.end(ending, last);
  }
}
