import { type DemandOptions, DemandWindow } from "../core/demand.js";
import type { Input } from "../core/input.js";
import { checkFunction } from "../core/options.js";
import type { SinkOptions, WorkContext } from "../core/protocol.js";
import { from } from "../sources/from.js";
import { Sink } from "./sink.js";

/** Options for {@link consume}. */
export interface ConsumeOptions extends DemandOptions, SinkOptions {}

/** Given to the handler of {@link consume}. Its `index` is that of the first event. */
export interface ConsumeContext extends WorkContext {
  /** Ends the subscription. The handler may finish this call, and gets no other. */
  readonly cancel: (reason?: unknown) => void;
}

/** How {@link consume} ended. */
export interface ConsumeResult {
  /** Whether the source ran out or the handler called `cancel`. */
  status: "completed" | "cancelled";
  /** What the handler passed to `cancel`. */
  reason?: unknown;
  /** How many events the handler was given. */
  count: number;
}

/**
 * Hands events to `handleEvents` in chunks, as a GenStage consumer does.
 *
 * It asks for `maxDemand` events, and for more whenever those not yet handled fall to `minDemand`.
 * A chunk has at most `maxDemand - minDemand` events, and never waits to fill up. Calls do not
 * overlap. A throw cancels the source and rejects the promise.
 *
 * @example
 * ```ts
 * import { consume } from "headgate";
 *
 * const result = await consume(
 *   [1, 2, 3, 4, 5, 6, 7, 8],
 *   (events, { index, cancel }) => {
 *     if (index + events.length >= 4) cancel("enough");
 *   },
 *   { minDemand: 2, maxDemand: 4 },
 * );
 * console.log(result); // => { status: 'cancelled', reason: 'enough', count: 4 }
 * ```
 */
export function consume<T>(
  input: Input<T>,
  handleEvents: (events: readonly T[], context: ConsumeContext) => unknown,
  options: ConsumeOptions = {},
): Promise<ConsumeResult> {
  const sink = new Consumer(checkFunction("handleEvents", handleEvents), new DemandWindow(options));
  return sink.start(from(input), options).then(() => sink.result());
}

class Consumer<T> extends Sink<T> {
  private cancelled: { reason: unknown } | undefined;

  constructor(
    private readonly handleEvents: (events: readonly T[], context: ConsumeContext) => unknown,
    private readonly window: DemandWindow,
  ) {
    super(window.max - window.min, window.maxBytes);
  }

  result(): ConsumeResult {
    const status = this.cancelled ? "cancelled" : "completed";
    return { status, ...this.cancelled, count: this.handled };
  }

  protected handle(events: readonly T[]): unknown {
    const { handleEvents, cancel } = this;
    const context = Object.assign(this.startWork(), { cancel });
    this.handled += events.length;
    return handleEvents(events, context);
  }

  protected topUp(pending: number): number {
    return this.window.topUp(pending);
  }

  private readonly cancel = (reason?: unknown): void => {
    this.cancelled ??= { reason };
    this.leave(reason);
  };
}
