import { DEFAULT_MAX_DEMAND } from "../core/helpers/limits.js";
import { describe } from "../core/helpers/options.js";
import { has } from "../core/helpers/shapes.js";
import { COMPLETED } from "../core/protocol/contract.js";
import type { Outlet } from "../core/protocol/outlet.js";
import { NOTHING, type Producer } from "../core/protocol/roles.js";

/** An iterable that is its own iterator may hold something before its first step. */
export function ownIterator<T>(iterable: unknown): Iterator<T> | undefined {
  return has<Iterator<T>>(iterable, "next") ? iterable : undefined;
}

/** As in `for…of`, a result that is no object is an error. It would otherwise never be done. */
export function checkResult<R>(result: R): R {
  if (typeof result === "object" ? result !== null : typeof result === "function") return result;
  throw new TypeError(`An iterator's result must be an object, got ${describe(result)}`);
}

/** Steps an iterator exactly as often as there is demand. */
export class IterableReader<T> implements Producer {
  readonly #outlet: Outlet<T>;
  readonly #iterable: Iterable<T>;
  #iterator: Iterator<T> | undefined;
  /** False while the iterator is running, and once it has ended or thrown. */
  #mayReturn = true;

  constructor(outlet: Outlet<T>, iterable: Iterable<T>) {
    this.#outlet = outlet;
    this.#iterable = iterable;
  }

  read(demand: number): void {
    const outlet = this.#outlet;
    const iterator = (this.#iterator ??= this.#iterable[Symbol.iterator]());
    const limit = Math.min(demand, DEFAULT_MAX_DEMAND);
    const budget = outlet.startChunk();
    const events: T[] = [];
    let isDone = false;
    this.#mayReturn = false;
    try {
      while (events.length < limit && outlet.isOpen) {
        const result = checkResult(iterator.next());
        isDone = Boolean(result.done);
        if (isDone) break;
        const event: T = result.value;
        events.push(event);
        if (budget.isSpentBy(event)) break;
      }
    } catch (reason) {
      return outlet.fail(reason, events);
    }
    this.#mayReturn = !isDone;
    // The iterator itself may have cancelled the stream.
    if (!outlet.isOpen) return void this.cleanUp(outlet.reason);
    outlet.emit(events);
    if (isDone) outlet.end(COMPLETED);
  }

  readOne(): unknown {
    if (!this.#iterator || !this.#mayReturn) return NOTHING;
    this.#mayReturn = false;
    try {
      const result = checkResult(this.#iterator.next());
      if (result.done) {
        this.#outlet.end(COMPLETED);
        return NOTHING;
      }
      const event: T = result.value;
      this.#mayReturn = true;
      if (this.#outlet.isOpen) return event;
      this.cleanUp(this.#outlet.reason);
    } catch (reason) {
      this.#outlet.fail(reason);
    }
    return NOTHING;
  }

  cleanUp(reason: unknown): unknown {
    if (!this.#mayReturn) return undefined;
    return (this.#iterator ?? ownIterator(this.#iterable))?.return?.(reason);
  }
}
