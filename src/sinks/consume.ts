import { EventBuffer } from "../core/buffers/buffer.js";
import {
  DEMAND_OPTIONS,
  demandLimits,
  type DemandOptions,
  ReadAhead,
} from "../core/buffers/demand.js";
import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { checkFunction } from "../core/helpers/options.js";
import type { Input } from "../core/input.js";
import type { SinkOptions, WorkContext } from "../core/protocol/contract.js";
import { toConnect } from "../sources/to-connect.js";
import { Handling } from "./handling.js";
import { Sink, SINK_OPTIONS } from "./sink.js";

/** Options for {@link consume}. */
export interface ConsumeOptions<T = unknown> extends DemandOptions<T>, SinkOptions {}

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
 * Calls `handleEvents` with arrays of events, as a GenStage consumer does.
 *
 * It requests `maxDemand` events, and requests more whenever those not yet handled fall to
 * `minDemand`. An array has at most `maxDemand - minDemand` events, and is passed on without
 * waiting for it to fill. Calls do not overlap. If the handler throws, the source is cancelled and
 * the promise rejects.
 *
 * With `maxDemand: 4`, `minDemand: 2` and an async handler:
 *
 * ```text
 * source         consume        handler
 * |<---- ask 4 -----|                 |
 * |--- a b c d ---->|----- a b ------>|
 * |<---- ask 2 -----|<--- resolves ---|
 * |----- e f ------>|----- c d ------>|
 * ```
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
  options: ConsumeOptions<NoInfer<T>> = {},
): Promise<ConsumeResult> {
  warnOfUnknownOptions("consume", options, { ...DEMAND_OPTIONS, ...SINK_OPTIONS });
  checkFunction("handleEvents", handleEvents);
  const limits = demandLimits(options);
  const source = toConnect(input);
  const sink = new Sink<T, void>(options);
  const held = new EventBuffer(limits.bytes);
  const readAhead = new ReadAhead(limits, held);
  let cancelled: Omit<ConsumeResult, "count"> | undefined;
  let count = 0;

  const cancel = (reason?: unknown): void => {
    cancelled ??= { status: "cancelled", reason };
    handling.leave(reason);
  };

  const handling = new Handling(sink, {
    held,
    chunkSize: limits.maxDemand - limits.minDemand,
    handle(events, context) {
      count += events.length;
      return handleEvents(events, Object.assign(context, { cancel }));
    },
    order: (owed, inCall) => readAhead.order(owed, inCall),
    note: (events) => readAhead.note(events),
  });
  return sink.start(source, handling).then(() => ({ status: "completed", ...cancelled, count }));
}
