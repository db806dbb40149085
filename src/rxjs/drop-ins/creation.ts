import * as rx from "rxjs";
import { isPromiseLike } from "../../core/helpers/promises.js";
import { has, observableKey } from "../../core/helpers/shapes.js";
import { HEAD_START } from "../../core/interop/head-start.js";
import { pausable } from "../inputs.js";
import type { Overloaded } from "../operate.js";
import { emitPausing } from "../pausing.js";
import { isScheduler, pausingOn } from "../scheduling.js";
import { observeOn } from "./timing.js";

/**
 * RxJS's `from`, which stops reading an array, an iterable, an async iterable or a stream while a
 * consumer further down is full.
 *
 * @example
 * ```ts
 * import { concatMap, from, take } from "headgate/rxjs";
 *
 * function* endless() {
 *   for (let n = 1; ; n++) yield n;
 * }
 * from(endless())
 *   .pipe(concatMap(async (n) => n * 10), take(2))
 *   .subscribe(console.log);
 * // => 10
 * // => 20
 * ```
 */
export const from: typeof rx.from = (
  input: Overloaded,
  scheduler?: rx.SchedulerLike,
): Overloaded => (scheduler ? scheduled(input, scheduler) : rx.from(pausable(input)));

/**
 * RxJS's `scheduled`, which takes no step while a consumer further down is full.
 *
 * @example
 * ```ts
 * import { asyncScheduler, scheduled, toArray } from "headgate/rxjs";
 *
 * scheduled([1, 2], asyncScheduler).pipe(toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 */
export const scheduled: typeof rx.scheduled = (
  input: Overloaded,
  scheduler: rx.SchedulerLike,
): Overloaded => {
  if (has(input, observableKey()))
    return rx.from(input as Overloaded).pipe(rx.subscribeOn(scheduler), observeOn(scheduler));
  if (isPromiseLike(input)) return rx.scheduled(input, scheduler);
  return pausingOn(scheduler, rx.scheduled, input);
};

/**
 * RxJS's `range`, which pauses while a consumer further down is full.
 *
 * @example
 * ```ts
 * import { range, toArray } from "headgate/rxjs";
 *
 * range(1, 3).pipe(toArray()).subscribe(console.log); // => [ 1, 2, 3 ]
 * ```
 */
export const range: typeof rx.range = (
  start: number,
  count?: number,
  scheduler?: rx.SchedulerLike,
) => {
  const hasStart = count !== undefined && count !== null;
  const first = hasStart ? start : 0;
  const length = hasStart ? count : start;
  if (length <= 0) return rx.EMPTY;
  if (scheduler)
    return pausingOn(scheduler, (_, clock) => rx.range(first, length, clock), undefined);
  return new rx.Observable<number>((subscriber) => {
    const end = length + first;
    let next = first;
    emitPausing(subscriber, HEAD_START, (valve) => {
      while (next < end && !subscriber.closed) {
        if (valve?.mustWait()) return;
        subscriber.next(next++);
      }
      subscriber.complete();
    });
  });
};

/**
 * RxJS's `generate`, which pauses while a consumer further down is full.
 *
 * @example
 * ```ts
 * import { generate, toArray } from "headgate/rxjs";
 *
 * generate({ initialState: 1, condition: (n) => n < 5, iterate: (n) => n * 2 }).pipe(toArray()).subscribe(console.log); // => [ 1, 2, 4 ]
 * ```
 */
export const generate: typeof rx.generate = (...args: Overloaded[]): Overloaded => {
  const options = args.length === 1 ? args[0] : generateOptions(args);
  const { initialState, condition, iterate, resultSelector = rx.identity, scheduler } = options;
  if (scheduler)
    return pausingOn(
      scheduler,
      (_, clock) => rx.generate({ ...options, scheduler: clock }),
      undefined,
    );
  return new rx.Observable((subscriber) => {
    let state = initialState;
    let hasStarted = false;
    emitPausing(subscriber, HEAD_START, (valve) => {
      while (!subscriber.closed && !valve?.mustWait()) {
        if (hasStarted) state = iterate(state);
        hasStarted = true;
        if (condition && !condition(state)) return subscriber.complete();
        subscriber.next(resultSelector(state));
      }
    });
  });
};

function generateOptions([
  initialState,
  condition,
  iterate,
  fourth,
  fifth,
]: Overloaded[]): Overloaded {
  return !fourth || isScheduler(fourth)
    ? { initialState, condition, iterate, scheduler: fourth }
    : { initialState, condition, iterate, resultSelector: fourth, scheduler: fifth };
}

/**
 * RxJS's `defer`, whose input pauses as it would in {@link from}.
 *
 * @example
 * ```ts
 * import { defer, toArray } from "headgate/rxjs";
 *
 * defer(() => new Set([1, 2])).pipe(toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 */
export const defer: typeof rx.defer = (create): Overloaded => rx.defer(() => pausable(create()));

/**
 * RxJS's `iif`, whose inputs pause as they would in {@link from}.
 *
 * @example
 * ```ts
 * import { iif, toArray } from "headgate/rxjs";
 *
 * iif(() => true, new Set([1]), [2]).pipe(toArray()).subscribe(console.log); // => [ 1 ]
 * ```
 */
export const iif: typeof rx.iif = (condition, ifTrue, ifFalse): Overloaded =>
  defer(() => (condition() ? ifTrue : ifFalse));

/**
 * RxJS's `using`, whose input pauses as it would in {@link from}.
 *
 * @example
 * ```ts
 * import { Subscription, toArray, using } from "headgate/rxjs";
 *
 * using(() => new Subscription(), () => new Set([1])).pipe(toArray()).subscribe(console.log); // => [ 1 ]
 * ```
 */
export const using: typeof rx.using = (acquire, create): Overloaded =>
  rx.using(acquire, (resource): Overloaded => pausable(create(resource)));
