import { Heap } from "../core/helpers/heap.js";
import { check, checkFunction, invalidResult } from "../core/helpers/options.js";
import { refusePromise } from "../core/helpers/verdict.js";
import type { EventOf, Input } from "../core/input.js";
import { COMPLETED, type Ending, failure } from "../core/protocol/contract.js";
import type { Outlet } from "../core/protocol/outlet.js";
import type { Loop } from "../core/protocol/roles.js";
import type { Source } from "../core/source.js";
import type { Inlet } from "./inlet.js";
import { sideBySide } from "./side-by-side.js";

/**
 * Merges inputs that are each sorted into one sorted stream. `compare` returns a number, as for
 * `Array.prototype.sort`. Of equal events, those of an earlier input come first. It does not
 * check that an input is sorted.
 *
 * It needs the next event of every input, so one that is silent holds up the rest. The inputs share
 * a limit of 1000 events that are read ahead. When a failed input's events are used up, the stream
 * fails and the others are cancelled.
 *
 * @example
 * ```ts
 * import { mergeSorted, toArray } from "headgate";
 *
 * console.log(await toArray(mergeSorted([[1, 4], [2, 3]], (a, b) => a - b))); // => [ 1, 2, 3, 4 ]
 * ```
 */
export function mergeSorted<I extends Input<unknown>>(
  inputs: readonly I[],
  compare: (a: EventOf<I>, b: EventOf<I>) => number,
): Source<EventOf<I>> {
  check("inputs", inputs, Array.isArray(inputs), "an array");
  checkFunction("compare", compare);
  const sorted = inputs as readonly Input<EventOf<I>>[];
  return sideBySide(sorted, (outlet, inlets) => new SortedMerging(outlet, inlets, compare));
}

class SortedMerging<T> implements Loop {
  readonly #outlet: Outlet<T>;
  /** The inputs that hold events, by their first. */
  readonly #candidates: Heap<Inlet<T>>;
  /** The inputs whose next event is not known. No event can be emitted while there are any. */
  #awaited: readonly Inlet<T>[];

  constructor(outlet: Outlet<T>, inlets: readonly Inlet<T>[], compare: (a: T, b: T) => number) {
    this.#outlet = outlet;
    this.#awaited = inlets;
    this.#candidates = new Heap((a, b) => {
      const order = compare(a.first, b.first);
      if (typeof order !== "number" || Number.isNaN(order))
        throw invalidResult("compare", "a number", refusePromise("compare", order));
      return order < 0 || (order === 0 && a.index < b.index);
    });
  }

  advance(): boolean {
    const outlet = this.#outlet;
    const events: T[] = [];
    let ending: Ending | undefined;
    try {
      ending = this.#merge(events);
    } catch (reason) {
      ending = failure(reason);
    }
    if (ending) outlet.end(ending, events);
    else if (events.length > 0) outlet.emit(events);
    else if (outlet.wanted() > 0) for (const inlet of this.#awaited) inlet.refill(outlet.wanted());
    return false;
  }

  /** Adds the events that can be emitted now to `events`. Returns the end, if that follows them. */
  #merge(events: T[]): Ending | undefined {
    const failed = this.#awaited.find((inlet) => inlet.ending?.failed);
    if (failed) return failed.ending;
    this.#awaited = this.#awaited.filter((inlet) => !this.#admit(inlet));
    if (this.#awaited.length > 0) return undefined;
    const candidates = this.#candidates;
    if (candidates.size === 0) return COMPLETED;
    const wanted = this.#outlet.wanted();
    while (events.length < wanted && this.#outlet.isOpen) {
      const inlet = candidates.least;
      events.push(inlet.shift());
      if (inlet.length === 0) {
        this.#awaited = [candidates.removeLeast()];
        break;
      }
      candidates.replaceLeast(inlet);
    }
    return undefined;
  }

  /** Returns whether the input has given its next event, or has none. */
  #admit(inlet: Inlet<T>): boolean {
    if (inlet.length === 0) return inlet.ending !== undefined;
    this.#candidates.add(inlet);
    return true;
  }
}
