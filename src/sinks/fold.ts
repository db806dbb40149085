import { giveBack, type Lender } from "../core/buffers/lender.js";
import { DEFAULT_MAX_DEMAND } from "../core/helpers/limits.js";
import { isAccepted } from "../core/helpers/verdict.js";
import type { Input } from "../core/input.js";
import { COMPLETED, type Ending, type SinkOptions } from "../core/protocol/contract.js";
import type { Connect, Outlet } from "../core/protocol/outlet.js";
import type { Producer } from "../core/protocol/roles.js";
import type { Steps } from "../core/protocol/step.js";
import { toPlan } from "../sources/to-connect.js";
import { Sink, type SinkConsumer } from "./sink.js";

type Reducer<T, R> = (result: R, event: T, index: number) => R;

/** What runs in a fold's own loop: a `map`, a `filter`, a `map` and then a `filter`, or neither. */
interface FoldSteps {
  readonly project: ((event: unknown, index: number) => unknown) | undefined;
  readonly predicate: ((event: unknown, index: number) => unknown) | undefined;
}

const NO_STEPS: FoldSteps = { project: undefined, predicate: undefined };

/**
 * A sink whose callback is synchronous, so that it never holds events. A `map` and a `filter` just
 * before it run in its own loop, which also reads an array in place. There each callback has a call
 * site to itself, which V8 can inline, where the steps of a `StepLoop` share theirs.
 */
export function fold<T, R>(
  input: Input<T>,
  reducer: Reducer<T, R>,
  seed: R,
  options: SinkOptions,
): Promise<R> {
  const { connect, fusion } = toPlan(input);
  const sink = new Sink<unknown, R>(options);
  // An iterator runs the steps itself, and so is never read ahead of them.
  const steps = fusion && (fusion.array || !fusion.read) && foldSteps(fusion.steps);
  const folding = new Fold(sink, steps || NO_STEPS, reducer, seed);
  if (!steps) return sink.start(connect as Connect<unknown>, folding);
  const { array, source } = fusion;
  return sink.start(array ? (outlet) => folding.readInPlace(outlet, array) : source, folding);
}

function foldSteps(steps: Steps | undefined): FoldSteps | undefined {
  if (!steps) return NO_STEPS;
  if (steps.before?.before) return undefined;
  const last = steps.create();
  const first = steps.before?.create();
  if (last.kind === "map" && !first) return { project: last.call, predicate: undefined };
  if (last.kind !== "filter" || (first && first.kind !== "map")) return undefined;
  return { project: first?.call, predicate: last.call };
}

class Fold<A, T, R> implements SinkConsumer<A, R> {
  readonly #sink: Sink<A, R>;
  readonly #steps: FoldSteps;
  readonly #reducer: Reducer<T, R>;
  #result: R;
  #seen = 0;
  #folded = 0;

  constructor(sink: Sink<A, R>, steps: FoldSteps, reducer: Reducer<T, R>, seed: R) {
    this.#sink = sink;
    this.#steps = steps;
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
    const { project, predicate } = this.#steps;
    const reducer = this.#reducer;
    const offset = this.#seen - start;
    let result = this.#result;
    let folded = this.#folded;
    let i = start;
    try {
      // A callback may shorten a user's array.
      for (; i < end && i < events.length; i++) {
        let event = events[i] as unknown;
        if (project !== undefined) event = project(event, offset + i);
        if (predicate === undefined || isAccepted(predicate(event, offset + i))) {
          result = reducer(result, event as T, folded++);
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
