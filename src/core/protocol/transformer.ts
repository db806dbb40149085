import type { ChunkBudget } from "../buffers/chunk-budget.js";
import { type Ending, failure } from "./contract.js";

/** A `map`, a `filter`, a `map` and then a `filter`, or neither. They run in one loop. */
export interface Callbacks<A, B> {
  readonly project: ((event: A, index: number) => B) | undefined;
  readonly predicate: ((event: B, index: number) => unknown) | undefined;
}

/** Runs {@link Callbacks} over the events of one stream. */
export class Transformer<A, B> {
  readonly callbacks: Callbacks<A, B>;
  #seen = 0;
  #failure: Ending | undefined;

  constructor(callbacks: Callbacks<A, B>) {
    this.callbacks = callbacks;
  }

  /** How many events it has used up. */
  get seen(): number {
    return this.#seen;
  }

  /** Set once a callback has thrown. */
  get failure(): Ending | undefined {
    return this.#failure;
  }

  get changesNothing(): boolean {
    return this.callbacks.project === undefined && this.callbacks.predicate === undefined;
  }

  /** Counts events that have passed without it. */
  skip(count: number): void {
    this.#seen += count;
  }

  /**
   * Returns the results of the events from `start` to `end`. It stops early at a throw, and once the
   * results have spent `budget`, since small events can map to large ones.
   */
  run(events: readonly A[], start: number, end: number, budget: ChunkBudget): B[] {
    const { project, predicate } = this.callbacks;
    const offset = this.#seen - start;
    // Not made at its full length: that gives a holey array, which slows every loop that meets one.
    const results: B[] = [];
    let i = start;
    try {
      // A callback may shorten a user's array.
      while (i < end && i < events.length) {
        const index = offset + i;
        const input = events[i++];
        const event = project === undefined ? (input as unknown as B) : project(input, index);
        if (predicate !== undefined && !predicate(event, index)) continue;
        results.push(event);
        if (budget.isSpentBy(event)) break;
      }
    } catch (reason) {
      this.#failure = failure(reason);
    }
    this.#seen = offset + i;
    return results;
  }
}
