import type { Input } from "../core/input.js";
import { giveBack, type Lender } from "../core/lender.js";
import { DEFAULT_MAX_DEMAND } from "../core/limits.js";
import type { Fused } from "../core/plan.js";
import type { Ending, SinkOptions } from "../core/protocol.js";
import { toPlan } from "../sources/to-connect.js";
import { Sink, type SinkConsumer } from "./sink.js";

type Reducer<T, R> = (result: R, event: T, index: number) => R;

/**
 * A sink whose callback is synchronous, so that it never holds events. A `map` and a `filter` just
 * before it run in its own loop, with no array between them.
 */
export function fold<T, R>(
  input: Input<T>,
  reducer: Reducer<T, R>,
  seed: R,
  options: SinkOptions,
): Promise<R> {
  const { connect, fused } = toPlan(input);
  const sink = new Sink<unknown, R>(options);
  const source = fused ? fused.source : (connect as Fused<unknown, T>["source"]);
  return sink.start(source, new Fold(sink, fused, reducer, seed));
}

class Fold<A, T, R> implements SinkConsumer<A, R> {
  readonly #sink: Sink<A, R>;
  readonly #fused: Fused<A, T> | undefined;
  readonly #reducer: Reducer<T, R>;
  #result: R;
  #received = 0;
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
    const project = this.#fused?.project;
    const predicate = this.#fused?.predicate;
    const reducer = this.#reducer;
    const first = this.#received;
    let result = this.#result;
    let folded = this.#folded;
    let i = 0;
    try {
      for (; i < events.length; i++) {
        const event =
          project === undefined ? (events[i] as unknown as T) : project(events[i], first + i);
        if (predicate === undefined || predicate(event, first + i)) {
          result = reducer(result, event, folded++);
        }
      }
    } catch (reason) {
      giveBack(lender, events, i + 1);
      return this.#sink.stop(reason);
    }
    this.#result = result;
    this.#folded = folded;
    this.#received += events.length;
    const { upstream } = this.#sink;
    if (upstream.owed <= DEFAULT_MAX_DEMAND / 2) upstream.askUpTo(DEFAULT_MAX_DEMAND);
  }

  ended(ending: Ending): void {
    this.#sink.settle(ending);
  }

  result(): R {
    return this.#result;
  }
}
