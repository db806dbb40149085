import { DEFAULT_MAX_DEMAND } from "../core/helpers/limits.js";
import type { Waiter } from "../core/helpers/waiters.js";
import { COMPLETED } from "../core/protocol/contract.js";
import type { Connect, Outlet } from "../core/protocol/outlet.js";
import { type Fusion, Plan } from "../core/protocol/plan.js";
import { NOTHING, type Producer } from "../core/protocol/roles.js";
import { StepLoop } from "../core/protocol/step-loop.js";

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
  const read: Fusion["read"] = (outlet, steps) =>
    new ArrayReader(outlet, array, new StepLoop(steps));
  const source: Connect<unknown> = (outlet) => read(outlet, undefined);
  return new Plan(source as Connect<T>, undefined, { source, steps: undefined, read, array });
}

/** Reads an array through any steps after it. As in `for…of`, elements added meanwhile are read too. */
export class ArrayReader<A, B> implements Producer, Waiter {
  readonly #outlet: Outlet<B>;
  readonly #array: readonly A[];
  readonly #loop: StepLoop<A, B>;
  #position: number;

  constructor(outlet: Outlet<B>, array: readonly A[], loop: StepLoop<A, B>, position = 0) {
    this.#outlet = outlet;
    this.#array = array;
    this.#loop = loop;
    this.#position = position;
  }

  read(demand: number): void {
    const count = Math.max(
      Math.min(demand, this.#array.length - this.#position, DEFAULT_MAX_DEMAND),
      0,
    );
    if (this.#loop.isEmpty) this.#emitSlice(count);
    else this.#emitResults(count);
    this.wake();
  }

  /** The last element is left to {@link read}, which knows when to complete. */
  readOne(): unknown {
    if (!this.#loop.isEmpty || this.#position + 1 >= this.#array.length) return NOTHING;
    return this.#array[this.#position++];
  }

  /** Completes at the last element, unless a consumer that is still handling it may add another. */
  wake(): void {
    const outlet = this.#outlet;
    if (this.#position < this.#array.length) return;
    if (outlet.wanted() > 0 || !outlet.link.isConsumerBusyFor(this))
      this.#loop.end(outlet, COMPLETED);
  }

  windDown(reason: unknown): boolean {
    return this.#loop.windDown(this.#outlet, reason);
  }

  #emitSlice(count: number): void {
    const array = this.#array as readonly unknown[] as readonly B[];
    const start = this.#position;
    const fitting = count > SHORT_SLICE ? this.#outlet.startChunk().countLike(array[start]) : count;
    const slice =
      count === 1 ? [array[start]] : array.slice(start, start + Math.min(count, fitting));
    this.#position += slice.length;
    this.#outlet.emit(slice);
  }

  #emitResults(count: number): void {
    const start = this.#position;
    const results: B[] = [];
    this.#position = this.#loop.run(this.#array, start, start + count, results, this.#outlet);
    this.#loop.emitRead(this.#outlet, this.#position - start, results);
  }
}
