import * as rx from "rxjs";
import { findGate } from "../../core/gate.js";
import { InFlight } from "../in-flight.js";
import { pausableIfLong, toInner } from "../inputs.js";
import { gated, operate, type Overloaded } from "../operate.js";
import { relaying } from "../operator-subscriber.js";
import { PausingClock, splitScheduler } from "../pausing-clock.js";

/** Is the `stock` operator, unless a consumer further down could be swamped by what that holds. */
function holding<T>(
  stock: rx.MonoTypeOperatorFunction<T>,
  subscribe: (
    source: rx.Observable<T>,
    subscriber: rx.Subscriber<T>,
    inFlight: InFlight,
  ) => unknown,
): rx.MonoTypeOperatorFunction<T> {
  return operate((source, subscriber) => {
    const nextGate = findGate(subscriber);
    if (nextGate) subscribe(source, subscriber, new InFlight(subscriber, nextGate));
    else stock(source).subscribe(subscriber);
  });
}

/**
 * RxJS's `delayWhen`, which pauses the source while 1000 events are on their way to a consumer
 * further down, or waiting for it.
 *
 * @example
 * ```ts
 * import { delayWhen, of, timer, toArray } from "headgate/rxjs";
 *
 * of(20, 1).pipe(delayWhen((ms) => timer(ms)), toArray()).subscribe(console.log); // => [ 1, 20 ]
 * ```
 */
export const delayWhen: typeof rx.delayWhen = (
  select: Overloaded,
  subscriptionDelay?: Overloaded,
): Overloaded =>
  holding(rx.delayWhen(select, subscriptionDelay), (source, subscriber, inFlight) => {
    const counted = (value: unknown, index: number): rx.Observable<unknown> => {
      inFlight.note(value);
      const duration = toInner(select(value, index));
      return new rx.Observable((waiting) => {
        waiting.add(() => inFlight.left());
        duration.subscribe(relaying(waiting, (due) => waiting.next(due), undefined, inFlight));
      });
    };
    rx.delayWhen(counted, subscriptionDelay)(gated(source, inFlight.gate)).subscribe(subscriber);
  });

/**
 * RxJS's `delay`, which pauses the source while 1000 events are on their way to a consumer further
 * down, or waiting for it.
 *
 * @example
 * ```ts
 * import { delay, of, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(delay(10), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 */
export const delay: typeof rx.delay = (due, scheduler = rx.asyncScheduler) => {
  const duration = rx.timer(due, scheduler);
  return delayWhen(() => duration);
};

/**
 * RxJS's `observeOn`, which pauses the source while 1000 events are on their way to a consumer
 * further down, or waiting for it.
 *
 * @example
 * ```ts
 * import { asyncScheduler, observeOn, of, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(observeOn(asyncScheduler), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 */
export const observeOn: typeof rx.observeOn = (scheduler, wait): Overloaded => {
  const stock = rx.observeOn(scheduler, wait);
  return holding(stock, (source, subscriber, inFlight) => {
    const counted = source.pipe(rx.tap((value) => inFlight.note(value)));
    const leaving = relaying(subscriber, (value) => {
      subscriber.next(value);
      inFlight.left();
    });
    stock(gated(counted, inFlight.gate)).subscribe(leaving);
  });
};

/**
 * RxJS's `bufferTime`, whose clock stops while a full consumer has paused the source. Otherwise empty
 * buffers could keep that consumer full for ever.
 *
 * @example
 * ```ts
 * import { bufferTime, range } from "headgate/rxjs";
 *
 * range(1, 3).pipe(bufferTime(1000, null, 2)).subscribe(console.log);
 * // => [ 1, 2 ]
 * // => [ 3 ]
 * ```
 */
export const bufferTime: typeof rx.bufferTime = (...args: Overloaded[]): Overloaded => {
  const stock: Overloaded = rx.bufferTime;
  return operate((source, subscriber) => {
    if (!findGate(subscriber)) return stock(...args)(source).subscribe(subscriber);
    const [scheduler, times] = splitScheduler(args);
    const clock = new PausingClock(scheduler, subscriber, "its consumer");
    return stock(...times, clock)(gated(source, clock.gate)).subscribe(subscriber);
  });
};

/**
 * RxJS's `timeout`, which does not count the time during which Headgate has paused the source.
 *
 * @example
 * ```ts
 * import { concatMap, map, range, timeout, timer, toArray } from "headgate/rxjs";
 *
 * const save = (n: number) => timer(50).pipe(map(() => n));
 * range(1, 2).pipe(timeout(10), concatMap(save), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 */
export const timeout: typeof rx.timeout = (
  given: Overloaded,
  schedulerArg?: rx.SchedulerLike,
): Overloaded => {
  const config =
    given instanceof Date ? { first: given } : typeof given === "number" ? { each: given } : given;
  const { first, each, meta, with: replace } = config;
  const { scheduler = schedulerArg ?? rx.asyncScheduler } = config;
  const pausing = replace && ((info: unknown) => pausableIfLong(replace(info)));
  const stock = (clock: rx.SchedulerLike): Overloaded =>
    rx.timeout({ first, each, meta, with: pausing, scheduler: clock });
  // This throws as RxJS does when no time is given.
  stock(scheduler);
  return operate((source, subscriber) => {
    const clock = new PausingClock(scheduler, subscriber, "any pause");
    return stock(clock)(gated(source, clock.gate)).subscribe(subscriber);
  });
};

/**
 * RxJS's `timeoutWith`, which counts time as {@link timeout} does.
 *
 * @example
 * ```ts
 * import { NEVER, of, timeoutWith, toArray } from "headgate/rxjs";
 *
 * NEVER.pipe(timeoutWith(10, of("late")), toArray()).subscribe(console.log); // => [ 'late' ]
 * ```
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
