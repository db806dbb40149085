import { HeadgateError } from "../core/helpers/errors.js";
import type { Input } from "../core/input.js";
import type { Subscription } from "../core/protocol/contract.js";
import { Source } from "../core/source.js";
import { operate } from "../operators/operate.js";
import { type Channel, channel } from "../sources/channel.js";
import { from } from "../sources/from.js";

/** What a {@link ProbeSource} has seen, over all its subscribers. */
export interface ProbeRecord {
  /** The count of each request, in order. */
  readonly requests: readonly number[];
  /** Events that open subscriptions have asked for and not yet received. */
  readonly demand: number;
  /** How many events have been delivered. */
  readonly delivered: number;
  /** How often the source has been connected. */
  readonly connections: number;
  /** How many of those connections have neither ended nor been cancelled. */
  readonly active: number;
  /** The reason of each call of `cancel` before the source had ended. */
  readonly cancellations: readonly unknown[];
}

/** A source that records how it is used. See {@link probeSource}. */
export interface ProbeSource<T> extends Source<T>, ProbeRecord {
  /**
   * Sends events to the latest subscriber. Those beyond its demand wait.
   *
   * @example
   * ```ts
   * import { manualSubscriber, probeSource } from "headgate/testing";
   *
   * const probe = probeSource<string>();
   * const subscriber = manualSubscriber(probe);
   * subscriber.request(1);
   * probe.emit("a", "b");
   * console.log(subscriber.events); // => [ 'a' ]
   * ```
   */
  emit(...events: T[]): void;
  /**
   * Completes, after the events that wait.
   *
   * @example
   * ```ts
   * import { toArray } from "headgate";
   * import { probeSource } from "headgate/testing";
   *
   * const probe = probeSource<string>();
   * const all = toArray(probe);
   * probe.emit("a");
   * probe.complete();
   * console.log(await all); // => [ 'a' ]
   * ```
   */
  complete(): void;
  /**
   * Fails, after the events that wait.
   *
   * @example
   * ```ts
   * import { run } from "headgate";
   * import { probeSource } from "headgate/testing";
   *
   * const probe = probeSource();
   * const done = run(probe);
   * probe.fail("offline");
   * await done.catch(console.log); // => offline
   * ```
   */
  fail(reason: unknown): void;
}

/**
 * A source that records demand and cancellation. It serves the events of `input` by itself. Without
 * an input, the test drives it with `emit`, `complete` and `fail`.
 *
 * @example
 * ```ts
 * import { take, toArray } from "headgate";
 * import { probeSource } from "headgate/testing";
 *
 * const probe = probeSource(["a", "b", "c"]);
 * await toArray(probe.pipe(take(2)));
 * console.log(probe.requests, probe.cancellations.length); // => [ 2 ] 1
 * ```
 */
export function probeSource<T>(input?: Input<T>): ProbeSource<T> {
  const given = input === undefined ? undefined : from(input);
  const record = {
    requests: [] as number[],
    delivered: 0,
    connections: 0,
    cancellations: [] as unknown[],
  };
  const open = new Set<{ demand: number }>();
  let driven = channel<T>();

  const source = new Source<T>((subscriber): Subscription => {
    if (probe.connections++ > 0) driven = channel();
    const state = { demand: 0 };
    open.add(state);
    let ended = false;
    const end = (): void => {
      ended = true;
      open.delete(state);
    };
    const subscription = (given ?? cancelledAtStop(driven)).connect({
      next(events) {
        state.demand -= events.length;
        probe.delivered += events.length;
        subscriber.next(events);
      },
      error(reason) {
        end();
        subscriber.error(reason);
      },
      complete() {
        end();
        subscriber.complete();
      },
    });
    return {
      request(count) {
        if (open.has(state)) record.requests.push(count);
        state.demand += count;
        subscription.request(count);
      },
      cancel(reason) {
        if (!ended) record.cancellations.push(reason);
        open.delete(state);
        return subscription.cancel(reason);
      },
    };
  });

  const controls = (): Channel<T> => {
    if (!given) return driven;
    throw new HeadgateError("INVALID_CALL", "A probe that was given an input cannot be driven");
  };
  const probe = Object.assign(source, record, {
    demand: 0,
    active: 0,
    emit: (...events: T[]) => events.forEach((event) => controls().push(event)),
    complete: () => controls().close(),
    fail: (reason: unknown) => controls().fail(reason),
  });
  return Object.defineProperties(probe, {
    demand: { get: () => [...open].reduce((sum, state) => sum + state.demand, 0) },
    active: { get: () => open.size },
  });
}

/** A probe stands for any source, so a stopping pipeline cancels it, where it would empty a channel. */
function cancelledAtStop<T>(source: Source<T>): Source<T> {
  return operate<T, T>(() => ({ windDown: () => false }))(source);
}
