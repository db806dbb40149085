import { backoff } from "../core/backoff.js";
import type { CancelTimer } from "../core/clock.js";
import { DEFAULT_MAX_DEMAND } from "../core/limits.js";
import { when } from "../core/loop.js";
import { checkDuration, checkFunction, checkOptions, invalidResult } from "../core/options.js";
import { connectStage, hold, type Outlet, type OutletHooks } from "../core/outlet.js";
import { admission, type BufferOptions } from "../core/overflow.js";
import { type Awaitable, COMPLETED, type WorkContext } from "../core/protocol.js";
import { Source } from "../core/source.js";
import { Work } from "../core/work.js";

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
 * A source that calls `produce` with the current demand, GenStage's `handle_demand`.
 *
 * Calls never overlap. A shortfall is asked for again and a surplus is kept for later demand. After
 * an empty result the source backs off instead of spinning. Cancelling aborts the `signal`.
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
  checkFunction("produce", produce);
  const readCalls = producing(options);
  return new Source(connectStage((outlet) => readCalls(outlet, produce)));
}

/** Reads by calling `produce`. `exhausted` is called in place of completing. */
type ReadCalls<T> = (
  outlet: Outlet<T>,
  produce: Produce<T>,
  exhausted?: () => void,
) => Required<Omit<OutletHooks, "pull">>;

/** Checks the options. With an `interval`, every call is followed by that pause. */
export function producing<T>(options: ProducerOptions<T>, interval?: number): ReadCalls<T> {
  const { maxIdleDelay = 250, buffer } = checkOptions(options);
  const idle = backoff({ delay: 1, maxDelay: checkDuration("maxIdleDelay", maxIdleDelay, 1) });
  const admit = buffer === undefined ? buffer : admission(buffer);

  return (outlet, produce, exhausted = () => outlet.end(COMPLETED)) => {
    /** It is aborted if the source is cancelled before the next call begins. */
    let work: Work | undefined;
    let calls = 0;
    let emptyCalls = 0;
    let cancelRest: CancelTimer | undefined;

    const accept = (events: readonly T[] | null): void => {
      if (events === null) {
        work = undefined;
        return exhausted();
      }
      if (!Array.isArray(events)) {
        throw invalidResult("A producer", "an array of events, or null for the end", events);
      }
      emptyCalls = events.length ? 0 : emptyCalls + 1;
      outlet.emit(events, admit);
      if (outlet.open && (interval || emptyCalls)) {
        cancelRest = outlet.link.clock.after(interval ?? idle(emptyCalls), hold(outlet));
      }
    };

    return {
      read(demand) {
        work = new Work(calls++);
        when(outlet, produce(demand === Infinity ? DEFAULT_MAX_DEMAND : demand, work), accept);
      },
      release(reason) {
        cancelRest?.();
        work?.abort(reason);
      },
    };
  };
}
