import { DEFAULT_MAX_DEMAND } from "../core/helpers/limits.js";
import type { Waiter } from "../core/helpers/waiters.js";
import { COMPLETED } from "../core/protocol/contract.js";
import type { Connect, Outlet } from "../core/protocol/outlet.js";
import { type Fused, Plan } from "../core/protocol/plan.js";
import { NOTHING, type Producer } from "../core/protocol/roles.js";
import { Transformer } from "../core/protocol/transformer.js";

/** A slice this short is passed on without a look at the size of its events. */
const SHORT_SLICE = 16;

/** Whether reading by index gives what iterating would. A subclass may iterate in its own way. */
export function isPlainArray<T>(input: unknown): input is readonly T[] {
  return (
    Array.isArray(input) &&
    input.constructor === Array &&
    input[Symbol.iterator] === Array.prototype[Symbol.iterator]
  );
}

export function planArray<T>(array: readonly T[]): Plan<T> {
  const source: Connect<T> = (outlet) => new ArrayReader(outlet, array, new Transformer(fused));
  const fused: Fused<T, T> = { source, array, project: undefined, predicate: undefined };
  return new Plan(source, fused as Fused<unknown, T>);
}

/**
 * Reads an array in slices, through a `map` and a `filter` if it has any. As in `for…of`, elements
 * that are added meanwhile are read too.
 */
export class ArrayReader<A, B> implements Producer, Waiter {
  readonly #outlet: Outlet<B>;
  readonly #array: readonly A[];
  /** What it has seen is the position in the array. */
  readonly #transformer: Transformer<A, B>;

  constructor(outlet: Outlet<B>, array: readonly A[], transformer: Transformer<A, B>) {
    this.#outlet = outlet;
    this.#array = array;
    this.#transformer = transformer;
  }

  read(demand: number): void {
    const outlet = this.#outlet;
    const transformer = this.#transformer;
    const start = transformer.seen;
    const count = Math.max(Math.min(demand, this.#array.length - start, DEFAULT_MAX_DEMAND), 0);
    const events = transformer.changesNothing
      ? (this.#slice(start, count) as readonly unknown[] as readonly B[])
      : transformer.run(this.#array, start, start + count, outlet.startChunk());
    if (transformer.failure) return outlet.end(transformer.failure, events);
    // Events that a filter rejects take time too, and the outlet never sees them.
    outlet.link.run.pacer?.count(transformer.seen - start - events.length);
    outlet.emit(events);
    this.wake();
  }

  /** The last element is left to {@link read}, which knows when to complete. */
  readOne(): unknown {
    const position = this.#transformer.seen;
    if (!this.#transformer.changesNothing || position + 1 >= this.#array.length) return NOTHING;
    this.#transformer.skip(1);
    return this.#array[position];
  }

  /** Completes at the last element, unless a consumer that is still handling it may add another. */
  wake(): void {
    const outlet = this.#outlet;
    if (this.#transformer.seen < this.#array.length) return;
    if (outlet.wanted() > 0 || !outlet.link.isConsumerBusyFor(this)) outlet.end(COMPLETED);
  }

  #slice(start: number, count: number): readonly A[] {
    const array = this.#array;
    const fitting = count > SHORT_SLICE ? this.#outlet.startChunk().countLike(array[start]) : count;
    const slice =
      count === 1 ? [array[start]] : array.slice(start, start + Math.min(count, fitting));
    this.#transformer.skip(slice.length);
    return slice;
  }
}
