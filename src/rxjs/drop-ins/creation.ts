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
 * Makes an Observable of an array, an iterable, an async iterable, a `ReadableStream`, a promise or
 * another library's Observable.
 *
 * It stops reading an array, an iterable, an async iterable or a stream while a consumer downstream
 * is full. An Observable is passed on as it is, and pauses only if its own source can.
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
 *
 * @function
 */
export const from: typeof rx.from = (
  input: Overloaded,
  scheduler?: rx.SchedulerLike,
): Overloaded => (scheduler ? scheduled(input, scheduler) : rx.from(pausable(input)));

/**
 * Makes an Observable of an input, as {@link from} does, and delivers each event on a scheduler.
 *
 * It pauses an array, an iterable or a stream while a consumer downstream is full. An Observable is
 * paused as it is by {@link observeOn}.
 *
 * @example
 * ```ts
 * import { asyncScheduler, scheduled, toArray } from "headgate/rxjs";
 *
 * scheduled([1, 2], asyncScheduler).pipe(toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 *
 * @function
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
 * Emits `count` consecutive numbers, beginning with `start`. With one argument, it emits that many
 * numbers from 0.
 *
 * It pauses while a consumer downstream is full, so `count` may be `Infinity`.
 *
 * @example
 * ```ts
 * import { range, toArray } from "headgate/rxjs";
 *
 * range(1, 3).pipe(toArray()).subscribe(console.log); // => [ 1, 2, 3 ]
 * ```
 *
 * @function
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
 * Emits the states of a loop: it begins with `initialState`, and applies `iterate` for as long as
 * `condition` holds.
 *
 * It pauses before it computes the next state while a consumer downstream is full, so the loop may
 * be endless.
 *
 * @example
 * ```ts
 * import { generate, toArray } from "headgate/rxjs";
 *
 * generate({ initialState: 1, condition: (n) => n < 5, iterate: (n) => n * 2 }).pipe(toArray()).subscribe(console.log); // => [ 1, 2, 4 ]
 * ```
 *
 * @function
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
 * Calls a function for each subscriber, and reads the input that it returns.
 *
 * That input pauses as it would in {@link from}.
 *
 * @example
 * ```ts
 * import { defer, toArray } from "headgate/rxjs";
 *
 * defer(() => new Set([1, 2])).pipe(toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 *
 * @function
 */
export const defer: typeof rx.defer = (create): Overloaded => rx.defer(() => pausable(create()));

/**
 * Calls `condition` for each subscriber, and reads the first input if it returns true and the
 * second otherwise.
 *
 * The chosen input pauses as it would in {@link from}.
 *
 * @example
 * ```ts
 * import { iif, toArray } from "headgate/rxjs";
 *
 * iif(() => true, new Set([1]), [2]).pipe(toArray()).subscribe(console.log); // => [ 1 ]
 * ```
 *
 * @function
 */
export const iif: typeof rx.iif = (condition, ifTrue, ifFalse): Overloaded =>
  defer(() => (condition() ? ifTrue : ifFalse));

/**
 * Creates a resource for each subscriber, reads an input that is made from it, and unsubscribes the
 * resource when the subscription ends.
 *
 * The input pauses as it would in {@link from}, and the resource stays open during a pause.
 *
 * @example
 * ```ts
 * import { Subscription, toArray, using } from "headgate/rxjs";
 *
 * using(() => new Subscription(), () => new Set([1])).pipe(toArray()).subscribe(console.log); // => [ 1 ]
 * ```
 *
 * @function
 */
export const using: typeof rx.using = (acquire, create): Overloaded =>
  rx.using(acquire, (resource): Overloaded => pausable(create(resource)));
