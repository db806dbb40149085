import { DEFAULT_MAX_DEMAND } from "../core/limits.js";
import type { Outlet, Producer } from "../core/outlet.js";
import { COMPLETED } from "../core/protocol.js";
import type { Waiter } from "../core/waiters.js";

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

/** Reads an array in slices. As in `for…of`, elements that are added meanwhile are read too. */
export class ArrayReader<T> implements Producer, Waiter {
  readonly #outlet: Outlet<T>;
  readonly #array: readonly T[];
  #position = 0;

  constructor(outlet: Outlet<T>, array: readonly T[]) {
    this.#outlet = outlet;
    this.#array = array;
  }

  read(demand: number): void {
    const events = this.#slice(Math.min(demand, this.#array.length - this.#position));
    this.#position += events.length;
    this.#outlet.emit(events);
    this.wake();
  }

  /** Completes at the last element, unless a consumer that is still handling it may add another. */
  wake(): void {
    const outlet = this.#outlet;
    if (this.#position < this.#array.length) return;
    if (outlet.wanted() > 0 || !outlet.link.isConsumerBusyFor(this)) outlet.end(COMPLETED);
  }

  #slice(count: number): readonly T[] {
    const start = this.#position;
    if (count <= 0) return [];
    if (count === 1) return [this.#array[start]];
    if (count <= SHORT_SLICE) return this.#array.slice(start, start + count);
    const fitting = this.#outlet.startChunk().countLike(this.#array[start]);
    return this.#array.slice(start, start + Math.min(count, fitting, DEFAULT_MAX_DEMAND));
  }
}
