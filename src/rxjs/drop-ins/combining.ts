import * as rx from "rxjs";
// RxJS before 7.6 has `onErrorResumeNextWith` only there, under its older name.
import type * as operators from "rxjs/operators";
import { Place } from "../../core/diagnostics/place.js";
import { isFunction } from "../../core/helpers/promises.js";
import { Mark } from "../../core/interop/mark.js";
import { pausable } from "../inputs.js";
import { ConcatWatch, subjectBehind } from "../losses.js";
import { checkObservable, operate, type Overloaded } from "../operate.js";
import { marked } from "../operator-subscriber.js";
import { passing, underDemand, withPassage } from "../passages.js";
import { isScheduler } from "../scheduling.js";
import { Zipper } from "../zipper.js";

/** For a function that takes its inputs one by one, or in one array. */
function pausableList(args: Overloaded[]): Overloaded[] {
  const [first] = args;
  const isList = Array.isArray(first) && args.slice(1).every(isFunction);
  return isList ? [first.map(pausable), ...args.slice(1)] : args.map(pausable);
}

/** Calls a stock function of several inputs. Given only one, it may return that itself. */
function joining(stock: Overloaded, args: Overloaded[]): Overloaded {
  const result = stock(...args);
  const first = Array.isArray(args[0]) ? args[0][0] : args[0];
  return result === first ? result : withPassage("timed", result);
}

/**
 * RxJS's `concat`, whose inputs can pause, after a head start if they are synchronous.
 *
 * @example
 * ```ts
 * import { concat, toArray } from "headgate/rxjs";
 *
 * concat(new Set([1]), [2]).pipe(toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 */
export const concat: typeof rx.concat = (...args: Overloaded[]): Overloaded => {
  const inputs = args.map(pausable);
  const stock = rx.concat(...inputs);
  return underDemand(stock, (subscriber, next) => {
    const mark = new Mark(next, "timed");
    if (!inputs.some(subjectBehind)) return stock.subscribe(marked(subscriber, mark));
    const watch = (mark.listener = new ConcatWatch());
    rx.concat(...inputs.map((input) => watch.watchInput(input))).subscribe(
      marked(subscriber, mark),
    );
  });
};

/**
 * RxJS's `concatWith`, whose inputs can pause, after a head start if they are synchronous.
 *
 * @example
 * ```ts
 * import { concatWith, of, toArray } from "headgate/rxjs";
 *
 * of(1).pipe(concatWith(new Set([2])), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 */
export const concatWith: typeof rx.concatWith = (...args: Overloaded[]): Overloaded =>
  operate((source, subscriber) => void concat(source, ...args).subscribe(subscriber));

/**
 * RxJS's `merge`, whose inputs can pause, after a head start if they are synchronous.
 *
 * @example
 * ```ts
 * import { merge, toArray } from "headgate/rxjs";
 *
 * merge(new Set([1]), [2]).pipe(toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 */
export const merge: typeof rx.merge = (...args: Overloaded[]): Overloaded =>
  joining(rx.merge, args.map(pausable));

/**
 * RxJS's `mergeWith`, whose inputs can pause, after a head start if they are synchronous.
 *
 * @example
 * ```ts
 * import { mergeWith, of, toArray } from "headgate/rxjs";
 *
 * of(1).pipe(mergeWith(new Set([2])), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 */
export const mergeWith: typeof rx.mergeWith = (...args: Overloaded[]): Overloaded =>
  passing("timed", rx.mergeWith(...args.map(pausable)));

/**
 * RxJS's `race`, whose inputs can pause, after a head start if they are synchronous.
 *
 * @example
 * ```ts
 * import { NEVER, race, toArray } from "headgate/rxjs";
 *
 * race(NEVER, new Set([1])).pipe(toArray()).subscribe(console.log); // => [ 1 ]
 * ```
 */
export const race: typeof rx.race = (...args: Overloaded[]): Overloaded =>
  joining(rx.race, pausableList(args));

/**
 * RxJS's `raceWith`, whose inputs can pause, after a head start if they are synchronous.
 *
 * @example
 * ```ts
 * import { NEVER, raceWith, toArray } from "headgate/rxjs";
 *
 * NEVER.pipe(raceWith(new Set([1])), toArray()).subscribe(console.log); // => [ 1 ]
 * ```
 */
export const raceWith: typeof rx.raceWith = (...args: Overloaded[]): Overloaded =>
  args.length === 0 ? rx.identity : passing("timed", rx.raceWith(...args.map(pausable)));

/**
 * RxJS's `onErrorResumeNext`, whose inputs can pause, after a head start if they are synchronous.
 *
 * @example
 * ```ts
 * import { onErrorResumeNext, throwError, toArray } from "headgate/rxjs";
 *
 * onErrorResumeNext(throwError(() => "lost"), new Set([1])).pipe(toArray()).subscribe(console.log); // => [ 1 ]
 * ```
 */
export const onErrorResumeNext: typeof rx.onErrorResumeNext = (...args: Overloaded[]): Overloaded =>
  joining(rx.onErrorResumeNext, pausableList(args));

/**
 * RxJS's `onErrorResumeNextWith`, whose inputs can pause, after a head start if they are synchronous.
 *
 * @example
 * ```ts
 * import { onErrorResumeNextWith, throwError, toArray } from "headgate/rxjs";
 *
 * throwError(() => "lost").pipe(onErrorResumeNextWith(new Set([1])), toArray()).subscribe(console.log); // => [ 1 ]
 * ```
 */
export const onErrorResumeNextWith: typeof operators.onErrorResumeNext = (
  ...args: Overloaded[]
): Overloaded => {
  const inputs = args.length === 1 && Array.isArray(args[0]) ? args[0] : args;
  return (source: rx.Observable<unknown>) => onErrorResumeNext(checkObservable(source), ...inputs);
};

/**
 * RxJS's `catchError`, whose replacement can pause, after a head start if it is synchronous.
 *
 * @example
 * ```ts
 * import { catchError, throwError, toArray } from "headgate/rxjs";
 *
 * throwError(() => "lost").pipe(catchError(() => new Set([1])), toArray()).subscribe(console.log); // => [ 1 ]
 * ```
 */
export const catchError: typeof rx.catchError = (replace: Overloaded): Overloaded =>
  passing(
    "timed",
    rx.catchError((reason, caught) => pausable(replace(reason, caught))),
  );

/**
 * RxJS's `combineLatest`, whose inputs can pause, after a head start if they are synchronous.
 *
 * @example
 * ```ts
 * import { combineLatest, of, toArray } from "headgate/rxjs";
 *
 * combineLatest([of(1), new Set([2])]).pipe(toArray()).subscribe(console.log); // => [ [ 1, 2 ] ]
 * ```
 */
export const combineLatest: typeof rx.combineLatest = (...args: Overloaded[]): Overloaded => {
  const [first, ...rest] = args;
  // With a scheduler, RxJS gives each kind of input its own timing, which wrapping would change.
  if (args.some(isScheduler)) return joining(rx.combineLatest, args);
  const isRecord =
    first && Object.getPrototypeOf(first) === Object.prototype && rest.every(isFunction);
  if (!isRecord) return joining(rx.combineLatest, pausableList(args));
  const entries = Object.entries(first).map(([key, input]) => [key, pausable(input)]);
  return joining(rx.combineLatest, [Object.fromEntries(entries), ...rest]);
};

/**
 * RxJS's `combineLatestWith`, whose inputs can pause, after a head start if they are synchronous.
 *
 * @example
 * ```ts
 * import { combineLatestWith, of, toArray } from "headgate/rxjs";
 *
 * of(1).pipe(combineLatestWith(new Set([2])), toArray()).subscribe(console.log); // => [ [ 1, 2 ] ]
 * ```
 */
export const combineLatestWith: typeof rx.combineLatestWith = (...args: Overloaded[]): Overloaded =>
  passing("timed", rx.combineLatestWith(...pausableList(args)));

/**
 * RxJS's `combineLatestAll`, whose inputs can pause, after a head start if they are synchronous.
 *
 * @example
 * ```ts
 * import { combineLatestAll, of, toArray } from "headgate/rxjs";
 *
 * of(of(1), new Set([2])).pipe(combineLatestAll(), toArray()).subscribe(console.log); // => [ [ 1, 2 ] ]
 * ```
 */
export const combineLatestAll: typeof rx.combineLatestAll = (project?: Overloaded): Overloaded =>
  rx.pipe(passing("closed", rx.map(pausable)), passing("timed", rx.combineLatestAll(project)));

/**
 * RxJS's older name for {@link combineLatestAll}.
 *
 * @example
 * ```ts
 * import { combineAll, of, toArray } from "headgate/rxjs";
 *
 * of(of(1), of(2)).pipe(combineAll(), toArray()).subscribe(console.log); // => [ [ 1, 2 ] ]
 * ```
 */
export const combineAll: typeof rx.combineAll = combineLatestAll;

/**
 * RxJS's `zip`, which pauses an input that is 1000 events ahead of the slowest, and all of them
 * while a consumer further down is full.
 *
 * @example
 * ```ts
 * import { range, toArray, zip } from "headgate/rxjs";
 *
 * zip(range(1, Infinity), ["a", "b"]).pipe(toArray()).subscribe(console.log); // => [ [ 1, 'a' ], [ 2, 'b' ] ]
 * ```
 */
export const zip: typeof rx.zip = (...args: Overloaded[]): Overloaded =>
  zipping(args, new Place("zip"));

function zipping(args: Overloaded[], place: Place): rx.Observable<unknown> {
  const combine = isFunction(args.at(-1)) ? args.at(-1) : undefined;
  const given = combine ? args.slice(0, -1) : args;
  const inputs = given.length === 1 && Array.isArray(given[0]) ? given[0] : given;
  if (inputs.length === 0) return rx.EMPTY;
  return new rx.Observable((subscriber) =>
    new Zipper(subscriber, inputs.length, combine, place).run(inputs),
  );
}

/**
 * RxJS's `zipWith`, which pauses its inputs as {@link zip} does.
 *
 * @example
 * ```ts
 * import { of, range, toArray, zipWith } from "headgate/rxjs";
 *
 * range(1, Infinity).pipe(zipWith(of("a")), toArray()).subscribe(console.log); // => [ [ 1, 'a' ] ]
 * ```
 */
export const zipWith: typeof rx.zipWith = (...others: Overloaded[]): Overloaded => {
  const place = new Place("zipWith");
  return operate((source, subscriber) => zipping([source, ...others], place).subscribe(subscriber));
};

/**
 * RxJS's `zipAll`, which pauses its inner inputs as {@link zip} does.
 *
 * @example
 * ```ts
 * import { of, range, toArray, zipAll } from "headgate/rxjs";
 *
 * of(range(1, Infinity), of(9)).pipe(zipAll(), toArray()).subscribe(console.log); // => [ [ 1, 9 ] ]
 * ```
 */
export const zipAll: typeof rx.zipAll = (project?: Overloaded): Overloaded => {
  const place = new Place("zipAll");
  return rx.pipe(
    passing("closed", rx.toArray()),
    rx.mergeMap((inputs) => zipping([inputs], place)),
    project ? rx.map((values: Overloaded) => project(...values)) : rx.identity,
  );
};
