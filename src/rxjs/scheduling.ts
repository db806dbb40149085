import { Observable, queueScheduler, type SchedulerAction, type SchedulerLike } from "rxjs";
import { noop } from "../core/helpers/promises.js";
import { has } from "../core/helpers/shapes.js";
import { delivering, deliveringCollection } from "../core/interop/deliveries.js";
import {
  HEAD_START,
  HEAD_START_IN_BYTES,
  type HeadStart,
  NO_HEAD_START,
} from "../core/interop/head-start.js";
import { copyOf, iteratesCollection, restOf } from "./collections.js";
import { isArrayLike } from "./inputs.js";
import { underDemand } from "./passages.js";
import { valveFor } from "./pausing.js";

export function isScheduler(value: unknown): value is SchedulerLike {
  return has(value, "schedule");
}

/** What one subscription to a scheduled source reads. */
interface ScheduledInput<I> {
  readonly input: I;
  readonly headStart: HeadStart;
  /** Called when it first has to wait. */
  readonly keepRest: () => void;
}

/** Has a stock source that takes one step for each turn of a scheduler skip turns while it must wait. */
export function pausingOn<I, T>(
  scheduler: SchedulerLike,
  create: (input: I, scheduler: SchedulerLike) => Observable<T>,
  given: I,
): Observable<T> {
  return underDemand(create(given, scheduler), (subscriber) => {
    const { input, headStart, keepRest } = read(given);
    let resume = noop;
    // The queue scheduler is the one that is synchronous.
    const valve = valveFor(
      subscriber,
      scheduler === queueScheduler ? headStart : NO_HEAD_START,
      () => resume(),
    )!;
    const deliver = valve.headStart === HEAD_START_IN_BYTES ? deliveringCollection : delivering;
    function schedule<S>(work: Work<S>, delay?: number, first?: S) {
      function step(this: SchedulerAction<S>, state?: S): void {
        if (!valve.mustWait()) return delivering(() => work.call(this, state as S));
        if (resume === noop) keepRest();
        resume = () => {
          try {
            deliver(() => this.schedule(state));
          } catch (reason) {
            // As in `subscribe`: the queue scheduler throws once the action that it runs is closed.
            subscriber.error(reason);
          }
        };
      }
      return scheduler.schedule(step, delay, first);
    }
    deliver(() => create(input, { now: () => scheduler.now(), schedule }).subscribe(subscriber));
  });
}

export type Work<S> = (this: SchedulerAction<S>, state: S) => void;

/** Gives RxJS a stand-in for a collection, behind which a copy can take its place. */
function read<I>(input: I): ScheduledInput<I> {
  if (input && isArrayLike(input)) {
    let items: ArrayLike<unknown> = input;
    const standIn = new Proxy({}, { get: (_, key) => items[key as never] });
    return {
      input: standIn as I,
      headStart: HEAD_START_IN_BYTES,
      keepRest: () => void (items = copyOf(items)),
    };
  }
  if (!(input instanceof Set || input instanceof Map || (input && iteratesCollection(input))))
    return { input, headStart: HEAD_START, keepRest: noop };
  let iterator = (input as unknown as Iterable<unknown>)[Symbol.iterator]();
  return {
    input: { [Symbol.iterator]: () => ({ next: () => iterator.next() }) } as I,
    headStart: HEAD_START_IN_BYTES,
    keepRest: () => void (iterator = restOf(iterator)),
  };
}
