import { BUFFER_OPTIONS, type BufferOptions, OverflowRule } from "../core/buffers/overflow.js";
import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { backoff } from "../core/helpers/backoff.js";
import type { CancelTimer } from "../core/helpers/clock.js";
import { DEFAULT_MAX_DEMAND } from "../core/helpers/limits.js";
import {
  checkDuration,
  checkFunction,
  checkOptions,
  invalidResult,
} from "../core/helpers/options.js";
import type { Awaitable } from "../core/helpers/promises.js";
import { Context } from "../core/protocol/context.js";
import { COMPLETED, type WorkContext } from "../core/protocol/contract.js";
import type { Outlet } from "../core/protocol/outlet.js";
import type { Producer } from "../core/protocol/roles.js";
import { type Source, sourceOf } from "../core/source.js";

/** Returns about `demand` events, an empty array when there are none yet, or `null` for the end. */
export type Produce<T> = (demand: number, context: WorkContext) => Awaitable<readonly T[] | null>;

/** Options for {@link producer} and {@link resource}. */
export interface ProducerOptions<T> {
  /**
   * After an empty result the next call waits 1 ms, doubling up to this many milliseconds.
   * @defaultValue 250
   */
  maxIdleDelay?: number;
  /** Limits the surplus of a call that returns more than was asked for. Without it, all is kept. */
  buffer?: BufferOptions<T>;
}

/**
 * Makes a source that calls `produce` with the number of events wanted, like GenStage's
 * `handle_demand`. `produce` returns an array of events, or `null` to end the stream.
 *
 * Calls never overlap. If a call returns too few events, `produce` is called again for the rest. If
 * it returns too many, the extra ones are buffered for later demand. After an empty array, the
 * source waits before it calls again. Cancelling aborts the `signal`.
 *
 * Here the first call returns too few events, and the second too many:
 *
 * ```text
 * produce       producer       consumer
 * |<-- produce(3) --|<---- ask 3 -----|
 * |------ a ------->|------ a ------->|
 * |<-- produce(2) --|                 |
 * |---- b c d ----->|----- b c ------>|
 * |                 |<---- ask 1 -----|
 * |                 |------ d ------->|
 * ```
 *
 * @example
 * ```ts
 * import { producer, take, toArray } from "headgate";
 *
 * let next = 0;
 * const counter = producer((demand) => Array.from({ length: demand }, () => next++));
 * console.log(await toArray(counter.pipe(take(3))), next); // => [ 0, 1, 2 ] 3
 * ```
 */
export function producer<T>(produce: Produce<T>, options: ProducerOptions<T> = {}): Source<T> {
  warnOfUnknownOptions("producer", options, { maxIdleDelay: true, buffer: BUFFER_OPTIONS });
  checkFunction("produce", produce);
  const readCalls = producing(options);
  return sourceOf((outlet) => readCalls(outlet, produce));
}

/** Reads by calling `produce`. `exhausted` is called in place of completing. */
type ReadCalls<T> = (
  outlet: Outlet<T>,
  produce: Produce<T>,
  exhausted?: () => void,
) => Required<Pick<Producer, "read" | "cleanUp">>;

/** Checks the options. With an `interval`, every call is followed by that pause. */
export function producing<T>(options: ProducerOptions<T>, interval?: number): ReadCalls<T> {
  const { maxIdleDelay = 250, buffer } = checkOptions(options);
  const idle = backoff({ delay: 1, maxDelay: checkDuration("maxIdleDelay", maxIdleDelay, 1) });
  const overflow = buffer === undefined ? undefined : new OverflowRule(buffer);

  return (outlet, produce, exhausted = () => outlet.end(COMPLETED)) => {
    /** It is aborted if the source is cancelled before the next call begins. */
    let context: Context | undefined;
    let calls = 0;
    let emptyCalls = 0;
    let cancelRest: CancelTimer | undefined;

    const accept = (events: readonly T[] | null): void => {
      if (events === null) {
        context = undefined;
        return exhausted();
      }
      if (!Array.isArray(events)) {
        throw invalidResult("A producer", "an array of events, or null for the end", events);
      }
      emptyCalls = events.length ? 0 : emptyCalls + 1;
      outlet.emit(events);
      if (outlet.isOpen && (interval !== undefined || emptyCalls > 0)) {
        outlet.suspend();
        cancelRest = outlet.clock.after(interval ?? idle(emptyCalls), () => outlet.resume());
      }
    };

    if (overflow) outlet.keepSurplusIn(overflow.createBuffer(), overflow);
    return {
      read(demand) {
        context = new Context(calls++);
        outlet.waitFor(produce(demand === Infinity ? DEFAULT_MAX_DEMAND : demand, context), accept);
      },
      cleanUp(reason) {
        cancelRest?.();
        Context.abort(context, reason);
      },
    };
  };
}
