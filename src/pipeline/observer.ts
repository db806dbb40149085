import type { WorkContext } from "../core/protocol/contract.js";
import type { Grace } from "../tasks/grace.js";
import type { Message } from "./message.js";
import type { BatchInfo } from "./options.js";

/** The key under which a pipeline offers its {@link Observed} side to `headgate/otel`. */
export const OBSERVED: unique symbol = /* @__PURE__ */ Symbol.for("headgate.2.pipeline");

export type HandlerName = "prepareMessages" | "handleMessage" | "handleBatch" | "handleFailed";

/** One attempt of a handler. */
export interface HandlerCall {
  readonly handler: HandlerName;
  readonly messages: readonly Message[];
  /** Its signal aborts if the pipeline stops waiting for the call. */
  readonly work: WorkContext & Partial<BatchInfo>;
}

/** Stands around a pipeline's calls of user code. It calls `run` once, and passes its outcome on. */
export interface PipelineObserver {
  handle(call: HandlerCall, run: () => unknown): unknown;
  /** `run` is left out for messages that have no acknowledger. */
  settle(successful: readonly Message[], failed: readonly Message[], run?: () => unknown): unknown;
  /** The pipeline has stopped, and waits for no call that is still under way. */
  ended(): void;
}

export interface Observed {
  observer: PipelineObserver | undefined;
  /** Follows the calls of handlers, if the pipeline has a `gracePeriod`. */
  readonly grace: Grace | undefined;
}

/** Passes the calls of a handler through the observer, while there is one. */
export function observed<Input extends Message | Message[], Work extends WorkContext>(
  pipeline: Observed,
  name: HandlerName,
  given: (input: Input, work: Work) => unknown,
): typeof given {
  const handler = pipeline.grace?.following(given) ?? given;
  // Apart, so that a call with no observer allocates nothing for the closure.
  const through = (observer: PipelineObserver, input: Input, work: Work): unknown =>
    observer.handle({ handler: name, messages: [input].flat() as Message[], work }, () =>
      handler(input, work),
    );
  return (input, work) =>
    pipeline.observer ? through(pipeline.observer, input, work) : handler(input, work);
}
