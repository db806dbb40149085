import * as rx from "rxjs";
import { findGate, type Gate, GATE } from "../../core/gate.js";
import { InFlight } from "../in-flight.js";
import { pausableIfLong, toInner } from "../inputs.js";
import { operate, type Overloaded } from "../operate.js";
import { OperatorSubscriber, TapSubscriber } from "../operator-subscriber.js";
import { PausingClock } from "../pausing-clock.js";
import { INPUT } from "../waits.js";

/** The source, with a gate on the subscriber that a stock operator gives it. */
function gated<T>(source: rx.Observable<T>, gate: Gate): rx.Observable<T> {
  return new rx.Observable((subscriber) =>
    source.subscribe(Object.assign(subscriber, { [GATE]: gate })),
  );
}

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
        return duration.subscribe(Object.assign(waiting, { [INPUT]: inFlight }));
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
    const counted = new rx.Observable((entering) =>
      source.subscribe(new TapSubscriber(entering, inFlight, inFlight.gate)),
    );
    const leaving = new OperatorSubscriber(subscriber, {
      next(value) {
        subscriber.next(value);
        inFlight.left();
      },
      error: (reason) => subscriber.error(reason),
      complete: () => subscriber.complete(),
    });
    stock(counted).subscribe(leaving);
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
  // This throws as RxJS does when no time is given.
  rx.timeout(given, schedulerArg);
  const config =
    given instanceof Date ? { first: given } : typeof given === "number" ? { each: given } : given;
  const { scheduler = schedulerArg ?? rx.asyncScheduler, with: replace } = config;
  const pausing = replace && ((info: unknown) => pausableIfLong(replace(info)));
  return operate((source, subscriber) => {
    const clock = new PausingClock(scheduler, subscriber);
    const stock = rx.timeout({ ...config, scheduler: clock, with: pausing });
    return stock(gated(source, clock.gate)).subscribe(subscriber);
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
