import { giveBack, type Lender } from "../core/buffers/lender.js";
import { DEFAULT_MAX_DEMAND } from "../core/helpers/limits.js";
import { isAccepted } from "../core/helpers/verdict.js";
import type { Input } from "../core/input.js";
import { COMPLETED, type Ending, type SinkOptions } from "../core/protocol/contract.js";
import type { Connect, Outlet } from "../core/protocol/outlet.js";
import type { Producer } from "../core/protocol/roles.js";
import type { Step, Steps } from "../core/protocol/step.js";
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
 * A sink whose callback is synchronous, so that it never holds events. After a synchronous source,
 * it is the last step of that source's loop.
 *
 * A `map` and a `filter` just before it run in a loop of its own instead, which also reads an array
 * in place. There each callback has a call site to itself, which V8 can inline.
 */
export function fold<T, R>(
  input: Input<T>,
  reducer: Reducer<T, R>,
  seed: R,
  options: SinkOptions,
): Promise<R> {
  const { connect, fusion } = toPlan(input);
  const sink = new Sink<unknown, R>(options);
  const { read, array, source, steps } = fusion ?? {};
  const ownSteps = fusion && (array || !read) ? foldSteps(steps) : undefined;
  const folding = new Fold(sink, ownSteps ?? NO_STEPS, reducer, seed);
  if (ownSteps && array) return sink.start((outlet) => folding.readInPlace(outlet, array), folding);
  if (read) return sink.start((outlet) => read(outlet, folding.after(steps)), folding);
  return sink.start(ownSteps ? source! : (connect as Connect<unknown>), folding);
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
  readonly #total: { value: R };
  #seen = 0;
  #folded = 0;

  constructor(sink: Sink<A, R>, steps: FoldSteps, reducer: Reducer<T, R>, seed: R) {
    this.#sink = sink;
    this.#steps = steps;
    this.#reducer = reducer;
    this.#total = { value: seed };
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

  /** The steps with this fold as their last. Nothing comes out, so the first demand lasts. */
  after(steps: Steps | undefined): Steps {
    const step: Step<T, R> = { kind: "fold", call: this.#reducer, total: this.#total };
    return { create: () => step, before: steps } as Steps;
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
    return this.#total.value;
  }

  /** Returns the position after the last event that a callback has seen. A throw stops the sink. */
  #fold(events: readonly A[], start: number, end: number): number {
    const { project, predicate } = this.#steps;
    const reducer = this.#reducer;
    const offset = this.#seen - start;
    let result = this.#total.value;
    let folded = this.#folded;
    let i = start;
    try {
      // A callback may shorten a user's array.
      for (; i < end && i < events.length; i++) {
        let event = events[i] as unknown;
        if (project !== undefined) event = project(event, offset + i);
        if (predicate !== undefined) {
          const verdict = predicate(event, offset + i);
          if (verdict === false || (verdict !== true && !isAccepted(verdict))) continue;
        }
        result = reducer(result, event as T, folded++);
      }
    } catch (reason) {
      this.#sink.stop(reason);
      return i + 1;
    }
    this.#total.value = result;
    this.#folded = folded;
    this.#seen = offset + i;
    return i;
  }
}
