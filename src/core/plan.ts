import type { Connect } from "./outlet.js";

/** The method by which a `Source` gives its plan, so that the engine need not import the class. */
export const PLAN: unique symbol = Symbol("plan");

/** A `map`, a `filter`, or a `map` and then a `filter`, which run on a source in one loop. */
export interface Fused<A, B> {
  readonly source: Connect<A>;
  readonly project: ((event: A, index: number) => B) | undefined;
  readonly predicate: ((event: B, index: number) => unknown) | undefined;
}

/** What the engine knows of a source. */
export class Plan<T> {
  /** @param fused - What `connect` does, if the next stage may take that work into its own loop. */
  constructor(
    readonly connect: Connect<T>,
    readonly fused?: Fused<unknown, T>,
  ) {}
}
