import { giveBack, type Lender } from "../core/buffers/lender.js";
import { DEFAULT_MAX_DEMAND } from "../core/helpers/limits.js";
import type { Input } from "../core/input.js";
import { COMPLETED, type Ending, type SinkOptions } from "../core/protocol/contract.js";
import type { Connect, Outlet } from "../core/protocol/outlet.js";
import type { Fused } from "../core/protocol/plan.js";
import type { Producer } from "../core/protocol/roles.js";
import { toPlan } from "../sources/to-connect.js";
import { Sink, type SinkConsumer } from "./sink.js";

type Reducer<T, R> = (result: R, event: T, index: number) => R;

/**
 * A sink whose callback is synchronous, so that it never holds events. A `map` and a `filter` just
 * before it run in its own loop, which also reads an array in place.
 */
export function fold<T, R>(
  input: Input<T>,
  reducer: Reducer<T, R>,
  seed: R,
  options: SinkOptions,
): Promise<R> {
  const { connect, fused } = toPlan(input);
  const sink = new Sink<unknown, R>(options);
  const folding = new Fold(sink, fused, reducer, seed);
  const array = fused?.array;
  if (array) return sink.start((outlet) => folding.readInPlace(outlet, array), folding);
  return sink.start(fused?.source ?? (connect as Connect<unknown>), folding);
}

class Fold<A, T, R> implements SinkConsumer<A, R> {
  readonly #sink: Sink<A, R>;
  readonly #fused: Fused<A, T> | undefined;
  readonly #reducer: Reducer<T, R>;
  #result: R;
  #seen = 0;
  #folded = 0;

  constructor(sink: Sink<A, R>, fused: Fused<A, T> | undefined, reducer: Reducer<T, R>, seed: R) {
    this.#sink = sink;
    this.#fused = fused;
    this.#reducer = reducer;
    this.#result = seed;
  }

  begin(): void {
    this.#sink.upstream.askUpTo(DEFAULT_MAX_DEMAND);
  }

  receive(events: readonly A[], lender: Lender<A> | undefined): void {
    const used = this.#fold(events, 0, events.length);
    const { upstream } = this.#sink;
    if (used < events.length) giveBack(lender, events, used);
    if (upstream.owed <= DEFAULT_MAX_DEMAND / 2) upstream.askUpTo(DEFAULT_MAX_DEMAND);
  }

  /** A producer that folds the array itself. It emits nothing, and so keeps its first demand. */
  readInPlace(outlet: Outlet<A>, array: readonly A[]): Producer {
    return {
      read: (demand) => {
        const start = this.#seen;
        const end = this.#fold(array, start, start + demand);
        outlet.link.run.pacer?.count(end - start);
        if (end >= array.length) outlet.end(COMPLETED);
      },
    };
  }

  ended(ending: Ending): void {
    this.#sink.settle(ending);
  }

  result(): R {
    return this.#result;
  }

  /** Returns the position after the last event that a callback has seen. A throw stops the sink. */
  #fold(events: readonly A[], start: number, end: number): number {
    const project = this.#fused?.project;
    const predicate = this.#fused?.predicate;
    const reducer = this.#reducer;
    const offset = this.#seen - start;
    let result = this.#result;
    let folded = this.#folded;
    let i = start;
    try {
      // A callback may shorten a user's array.
      for (; i < end && i < events.length; i++) {
        let event = events[i] as unknown as T;
        if (project !== undefined) event = project(event as unknown as A, offset + i);
        if (predicate === undefined || predicate(event, offset + i)) {
          result = reducer(result, event, folded++);
        }
      }
    } catch (reason) {
      this.#sink.stop(reason);
      return i + 1;
    }
    this.#result = result;
    this.#folded = folded;
    this.#seen = offset + i;
    return i;
  }
}
