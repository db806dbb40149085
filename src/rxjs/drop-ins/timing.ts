import * as rx from "rxjs";
import { Place } from "../../core/diagnostics/place.js";
import { findMark, Mark } from "../../core/interop/mark.js";
import { InFlight } from "../in-flight.js";
import { toInner } from "../inputs.js";
import { checkObservable, operate, type Overloaded, subscribedBy } from "../operate.js";
import { marked, OperatorSubscriber, relaying } from "../operator-subscriber.js";
import { showing, underDemand, withPassage } from "../passages.js";
import { PausingClock, splitScheduler } from "../pausing-clock.js";

/** Is the `stock` operator, unless a consumer further down could be swamped by what that holds. */
function holding<T>(
  name: string,
  stock: rx.MonoTypeOperatorFunction<T>,
  count: (source: rx.Observable<T>, inFlight: InFlight<T>) => rx.Observable<T>,
): rx.MonoTypeOperatorFunction<T> {
  const place = new Place(name);
  return (source) =>
    underDemand(stock(checkObservable(source)), (subscriber, next) => {
      const inFlight = new InFlight(subscriber, next, place);
      count(showing(source, inFlight.sourceMark), inFlight).subscribe(
        new OperatorSubscriber(subscriber, inFlight.due, inFlight.notifierMark),
      );
    });
}

function delaying(name: string, select: Overloaded, subscriptionDelay?: Overloaded): Overloaded {
  return holding(name, rx.delayWhen(select, subscriptionDelay), (source, inFlight) => {
    const left = (): void => inFlight.left();
    const counted = (value: unknown, index: number): rx.Observable<unknown> => {
      const duration = rx.from(select(value, index));
      inFlight.entered(value);
      return new rx.Observable((waiting) => duration.subscribe(waiting).add(left));
    };
    return rx.delayWhen(counted, subscriptionDelay)(source);
  });
}

/**
 * Holds each event until the notifier that `delayDurationSelector` returns for it emits, so events
 * may change order.
 *
 * If there is a consumer downstream, the source pauses while about 1000 events are on their way to
 * it or waiting for it.
 *
 * @example
 * ```ts
 * import { delayWhen, of, timer, toArray } from "headgate/rxjs";
 *
 * of(20, 1).pipe(delayWhen((ms) => timer(ms)), toArray()).subscribe(console.log); // => [ 1, 20 ]
 * ```
 *
 * @function
 */
export const delayWhen: typeof rx.delayWhen = (
  select: Overloaded,
  subscriptionDelay?: Overloaded,
): Overloaded => delaying("delayWhen", select, subscriptionDelay);

/**
 * Emits each event `due` milliseconds late, or holds events until a given date.
 *
 * If there is a consumer downstream, the source pauses while about 1000 events are on their way to
 * it or waiting for it. So `delay(1000)` before a consumer carries about 1000 events a second.
 *
 * @example
 * ```ts
 * import { delay, of, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(delay(10), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 *
 * @function
 */
export const delay: typeof rx.delay = (due, scheduler = rx.asyncScheduler) => {
  const duration = rx.timer(due, scheduler);
  return delaying("delay", () => duration);
};

/**
 * Delivers each event, and the source's completion or error, on a scheduler.
 *
 * If there is a consumer downstream, the source pauses while about 1000 events are on their way to
 * it or waiting for it.
 *
 * @example
 * ```ts
 * import { asyncScheduler, observeOn, of, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(observeOn(asyncScheduler), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 *
 * @function
 */
export const observeOn: typeof rx.observeOn = (scheduler, wait): Overloaded => {
  const stock = rx.observeOn(scheduler, wait);
  return holding("observeOn", stock, (source, inFlight) => {
    const counted = stock(source.pipe(rx.tap((value) => inFlight.entered(value))));
    return subscribedBy(counted, (due) => {
      const leave = (value: unknown): void => {
        due.next(value);
        inFlight.left();
      };
      counted.subscribe(relaying(due, leave, undefined));
    });
  });
};

/**
 * Gathers events in arrays, and emits each array after `bufferTimeSpan` milliseconds or once it has
 * `maxBufferSize` events. Unlike `batch`, it also emits empty arrays.
 *
 * A full consumer downstream pauses the source, after a head start if the source is synchronous.
 * Its clock stops during a pause, since empty arrays could otherwise keep that consumer full for
 * ever.
 *
 * @example
 * ```ts
 * import { bufferTime, range } from "headgate/rxjs";
 *
 * range(1, 3).pipe(bufferTime(1000, null, 2)).subscribe(console.log);
 * // => [ 1, 2 ]
 * // => [ 3 ]
 * ```
 *
 * @function
 */
export const bufferTime: typeof rx.bufferTime = (...args: Overloaded[]): Overloaded => {
  const stock: Overloaded = rx.bufferTime;
  return (source: rx.Observable<unknown>) =>
    underDemand(stock(...args)(checkObservable(source)), (subscriber, next) => {
      const [scheduler, times] = splitScheduler(args);
      const mark = new Mark(next, "timed");
      const clock = (mark.listener = new PausingClock(scheduler, mark));
      stock(...times, clock)(source).subscribe(marked(subscriber, mark));
    });
};

/**
 * Fails with the `TimeoutError` of RxJS, or switches to another input, if an event does not arrive
 * in time.
 *
 * A full consumer downstream pauses the source at once. The clock stops during a pause, so a slow
 * consumer causes no timeout.
 *
 * @example
 * ```ts
 * import { concatMap, map, range, timeout, timer, toArray } from "headgate/rxjs";
 *
 * const save = (n: number) => timer(50).pipe(map(() => n));
 * range(1, 2).pipe(timeout(10), concatMap(save), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 *
 * @function
 */
export const timeout: typeof rx.timeout = (
  given: Overloaded,
  schedulerArg?: rx.SchedulerLike,
): Overloaded => {
  const config =
    given instanceof Date ? { first: given } : typeof given === "number" ? { each: given } : given;
  const { first, each, meta, with: replace } = config;
  const { scheduler = schedulerArg ?? rx.asyncScheduler } = config;
  const pausing = replace && ((info: unknown) => withPassage("timed", toInner(replace(info))));
  const stock = (clock: rx.SchedulerLike): Overloaded =>
    rx.timeout({ first, each, meta, with: pausing, scheduler: clock });
  // This throws as RxJS does when no time is given.
  stock(scheduler);
  return operate((source, subscriber) => {
    // With its clock stopped, a pause cannot change its result.
    const mark = new Mark(findMark(subscriber), "straight");
    const clock = (mark.listener = new PausingClock(scheduler));
    stock(clock)(showing(source, mark)).subscribe(subscriber);
  });
};

/**
 * Switches to another input if an event does not arrive in time. RxJS deprecates it in favour of
 * the `with` option of {@link timeout}.
 *
 * A full consumer downstream pauses the source at once. The clock stops during a pause, so a slow
 * consumer causes no timeout.
 *
 * @example
 * ```ts
 * import { NEVER, of, timeoutWith, toArray } from "headgate/rxjs";
 *
 * NEVER.pipe(timeoutWith(10, of("late")), toArray()).subscribe(console.log); // => [ 'late' ]
 * ```
 *
 * @function
 */
export const timeoutWith: typeof rx.timeoutWith = (
  due: Overloaded,
  replacement: Overloaded,
  scheduler?: rx.SchedulerLike,
): Overloaded => {
  // This throws as RxJS does when an argument is missing.
  rx.timeoutWith(due, replacement, scheduler);
  const limit = typeof due === "number" ? { each: due } : { first: due };
  return timeout({ ...limit, scheduler: scheduler ?? undefined, with: () => replacement });
};
