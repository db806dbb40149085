import { shareClass } from "../helpers/copies.js";
import type { Connect } from "./outlet.js";
import type { Callbacks } from "./transformer.js";

/** The method by which a `Source` gives its plan, so that the engine need not import the class. */
export const PLAN: unique symbol = Symbol.for("headgate.1.plan");

/** Callbacks on a source, which the next stage may run in a loop of its own. */
export interface Fused<A, B> extends Callbacks<A, B> {
  readonly source: Connect<A>;
  /** Set if the source is an array, which that loop may then read in place. */
  readonly array: readonly A[] | undefined;
}

/** What the engine knows of a source. */
export class Plan<T> {
  /** @param fused - What `connect` does, in parts. */
  constructor(
    readonly connect: Connect<T>,
    readonly fused?: Fused<unknown, T>,
  ) {}

  static {
    shareClass(this, "Plan");
  }
}
