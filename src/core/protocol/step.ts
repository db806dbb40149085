import type { SideEffects } from "./side-effects.js";

type StepCallback<A, R> = (event: A, index: number) => R;

/**
 * A simple operator, written for one event at a time. Its kind says what becomes of the event. The
 * index counts the events that have reached this step.
 */
export type Step<A, B> =
  /** Replaces it by the result. */
  | { readonly kind: "map"; readonly call: StepCallback<A, B> }
  /** The same, and `call` also gets its own last result. */
  | {
      readonly kind: "scan";
      readonly call: (last: B, event: A, index: number) => B;
      readonly seed: B;
    }
  /** Adds it to a sink's `total`, and passes nothing on. */
  | {
      readonly kind: "fold";
      readonly call: (last: B, event: A, index: number) => B;
      readonly total: { value: B };
    }
  /** Passes it on, whatever the result. */
  | {
      readonly kind: "tap";
      readonly call: StepCallback<A, unknown>;
      /** Makes what watches the promises of a loop's taps, so that only `tap` bundles it. */
      readonly createEffects: () => SideEffects;
    }
  /** Drops it unless the result is truthy. */
  | { readonly kind: "filter"; readonly call: StepCallback<A, unknown> }
  /** Completes the stream without it, unless the result is truthy. */
  | { readonly kind: "while"; readonly call: StepCallback<A, unknown> }
  /** Drops the events before `start`, and completes at `end`, without a look at any. */
  | { readonly kind: "slice"; readonly start: number; readonly end: number };

/** Neighbouring steps, linked from the last. `create` is called once for each consumer. */
export interface Steps {
  readonly create: () => Step<unknown, unknown>;
  readonly before: Steps | undefined;
}
