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
 * Reads its inputs one after another, subscribing to each when the one before has completed.
 *
 * A full consumer downstream pauses the input that is being read, after a head start if that is
 * synchronous.
 *
 * @example
 * ```ts
 * import { concat, toArray } from "headgate/rxjs";
 *
 * concat(new Set([1]), [2]).pipe(toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 *
 * @function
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
 * Emits the events of the source, and then those of each given input in turn.
 *
 * A full consumer downstream pauses the input that is being read, after a head start if that is
 * synchronous.
 *
 * @example
 * ```ts
 * import { concatWith, of, toArray } from "headgate/rxjs";
 *
 * of(1).pipe(concatWith(new Set([2])), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 *
 * @function
 */
export const concatWith: typeof rx.concatWith = (...args: Overloaded[]): Overloaded =>
  operate((source, subscriber) => void concat(source, ...args).subscribe(subscriber));

/**
 * Reads several inputs at once, and emits their events as they arrive. A number after the inputs
 * limits how many are read at a time.
 *
 * A full consumer downstream pauses the inputs, each after a head start if it is synchronous.
 *
 * @example
 * ```ts
 * import { merge, toArray } from "headgate/rxjs";
 *
 * merge(new Set([1]), [2]).pipe(toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 *
 * @function
 */
export const merge: typeof rx.merge = (...args: Overloaded[]): Overloaded =>
  joining(rx.merge, args.map(pausable));

/**
 * Reads the source and the given inputs at once, and emits their events as they arrive.
 *
 * A full consumer downstream pauses the source and the other inputs, each after a head start if it
 * is synchronous.
 *
 * @example
 * ```ts
 * import { mergeWith, of, toArray } from "headgate/rxjs";
 *
 * of(1).pipe(mergeWith(new Set([2])), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 *
 * @function
 */
export const mergeWith: typeof rx.mergeWith = (...args: Overloaded[]): Overloaded =>
  passing("timed", rx.mergeWith(...args.map(pausable)));

/**
 * Subscribes to all of its inputs, keeps the one that emits first, and unsubscribes from the rest.
 *
 * A full consumer downstream pauses the winner, after a head start if it is synchronous.
 *
 * @example
 * ```ts
 * import { NEVER, race, toArray } from "headgate/rxjs";
 *
 * race(NEVER, new Set([1])).pipe(toArray()).subscribe(console.log); // => [ 1 ]
 * ```
 *
 * @function
 */
export const race: typeof rx.race = (...args: Overloaded[]): Overloaded =>
  joining(rx.race, pausableList(args));

/**
 * Subscribes to the source and the given inputs, keeps the one that emits first, and unsubscribes
 * from the rest.
 *
 * A full consumer downstream pauses the winner, after a head start if it is synchronous.
 *
 * @example
 * ```ts
 * import { NEVER, raceWith, toArray } from "headgate/rxjs";
 *
 * NEVER.pipe(raceWith(new Set([1])), toArray()).subscribe(console.log); // => [ 1 ]
 * ```
 *
 * @function
 */
export const raceWith: typeof rx.raceWith = (...args: Overloaded[]): Overloaded =>
  args.length === 0 ? rx.identity : passing("timed", rx.raceWith(...args.map(pausable)));

/**
 * Reads its inputs one after another, and moves on whether an input completes or fails. The errors
 * are discarded.
 *
 * A full consumer downstream pauses the input that is being read, after a head start if that is
 * synchronous.
 *
 * @example
 * ```ts
 * import { onErrorResumeNext, throwError, toArray } from "headgate/rxjs";
 *
 * onErrorResumeNext(throwError(() => "lost"), new Set([1])).pipe(toArray()).subscribe(console.log); // => [ 1 ]
 * ```
 *
 * @function
 */
export const onErrorResumeNext: typeof rx.onErrorResumeNext = (...args: Overloaded[]): Overloaded =>
  joining(rx.onErrorResumeNext, pausableList(args));

/**
 * Reads the source and then each given input, and moves on whether one completes or fails. The
 * errors are discarded.
 *
 * A full consumer downstream pauses the input that is being read, after a head start if that is
 * synchronous.
 *
 * @example
 * ```ts
 * import { onErrorResumeNextWith, throwError, toArray } from "headgate/rxjs";
 *
 * throwError(() => "lost").pipe(onErrorResumeNextWith(new Set([1])), toArray()).subscribe(console.log); // => [ 1 ]
 * ```
 *
 * @function
 */
export const onErrorResumeNextWith: typeof operators.onErrorResumeNext = (
  ...args: Overloaded[]
): Overloaded => {
  const inputs = args.length === 1 && Array.isArray(args[0]) ? args[0] : args;
  return (source: rx.Observable<unknown>) => onErrorResumeNext(checkObservable(source), ...inputs);
};

/**
 * Goes on after an error with the input that `selector` returns for it.
 *
 * A full consumer downstream pauses the source or its replacement, after a head start if that is
 * synchronous.
 *
 * @example
 * ```ts
 * import { catchError, throwError, toArray } from "headgate/rxjs";
 *
 * throwError(() => "lost").pipe(catchError(() => new Set([1])), toArray()).subscribe(console.log); // => [ 1 ]
 * ```
 *
 * @function
 */
export const catchError: typeof rx.catchError = (replace: Overloaded): Overloaded =>
  passing(
    "timed",
    rx.catchError((reason, caught) => pausable(replace(reason, caught))),
  );

/**
 * Emits the newest value of every input, as an array or an object, each time one of them emits. It
 * starts once all have a value.
 *
 * A full consumer downstream pauses the inputs, each after a head start if it is synchronous. The
 * deprecated forms with a scheduler may read a synchronous input to its end without a pause.
 *
 * @example
 * ```ts
 * import { combineLatest, of, toArray } from "headgate/rxjs";
 *
 * combineLatest([of(1), new Set([2])]).pipe(toArray()).subscribe(console.log); // => [ [ 1, 2 ] ]
 * ```
 *
 * @function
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
 * Emits an array with the newest value of the source and of each given input, each time one of them
 * emits. It starts once all have a value.
 *
 * A full consumer downstream pauses the source and the other inputs, each after a head start if it
 * is synchronous.
 *
 * @example
 * ```ts
 * import { combineLatestWith, of, toArray } from "headgate/rxjs";
 *
 * of(1).pipe(combineLatestWith(new Set([2])), toArray()).subscribe(console.log); // => [ [ 1, 2 ] ]
 * ```
 *
 * @function
 */
export const combineLatestWith: typeof rx.combineLatestWith = (...args: Overloaded[]): Overloaded =>
  passing("timed", rx.combineLatestWith(...pausableList(args)));

/**
 * Gathers the inputs that the source emits, and combines them as {@link combineLatest} does once
 * the source has completed.
 *
 * The source is never paused. A full consumer downstream pauses the inputs, each after a head start
 * if it is synchronous.
 *
 * @example
 * ```ts
 * import { combineLatestAll, of, toArray } from "headgate/rxjs";
 *
 * of(of(1), new Set([2])).pipe(combineLatestAll(), toArray()).subscribe(console.log); // => [ [ 1, 2 ] ]
 * ```
 *
 * @function
 */
export const combineLatestAll: typeof rx.combineLatestAll = (project?: Overloaded): Overloaded =>
  rx.pipe(passing("closed", rx.map(pausable)), passing("timed", rx.combineLatestAll(project)));

/**
 * Is the deprecated name of {@link combineLatestAll}, and treats demand in the same way.
 *
 * @example
 * ```ts
 * import { combineAll, of, toArray } from "headgate/rxjs";
 *
 * of(of(1), of(2)).pipe(combineAll(), toArray()).subscribe(console.log); // => [ [ 1, 2 ] ]
 * ```
 *
 * @function
 */
export const combineAll: typeof rx.combineAll = combineLatestAll;

/**
 * Pairs its inputs by position: it emits an array of their first events, then one of their second
 * events, and so on until the shortest input is used up.
 *
 * An input pauses when it is 1000 events ahead of the slowest. A full consumer downstream pauses
 * all of them, each after a head start if it is synchronous.
 *
 * @example
 * ```ts
 * import { range, toArray, zip } from "headgate/rxjs";
 *
 * zip(range(1, Infinity), ["a", "b"]).pipe(toArray()).subscribe(console.log); // => [ [ 1, 'a' ], [ 2, 'b' ] ]
 * ```
 *
 * @function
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
 * Pairs the source with the given inputs by position, as {@link zip} does.
 *
 * An input pauses when it is 1000 events ahead of the slowest. A full consumer downstream pauses
 * all of them, each after a head start if it is synchronous.
 *
 * @example
 * ```ts
 * import { of, range, toArray, zipWith } from "headgate/rxjs";
 *
 * range(1, Infinity).pipe(zipWith(of("a")), toArray()).subscribe(console.log); // => [ [ 1, 'a' ] ]
 * ```
 *
 * @function
 */
export const zipWith: typeof rx.zipWith = (...others: Overloaded[]): Overloaded => {
  const place = new Place("zipWith");
  return operate((source, subscriber) => zipping([source, ...others], place).subscribe(subscriber));
};

/**
 * Gathers the inputs that the source emits, and pairs them as {@link zip} does once the source has
 * completed.
 *
 * The source is never paused. An input pauses when it is 1000 events ahead of the slowest. A full
 * consumer downstream pauses all of them, each after a head start if it is synchronous.
 *
 * @example
 * ```ts
 * import { of, range, toArray, zipAll } from "headgate/rxjs";
 *
 * of(range(1, Infinity), of(9)).pipe(zipAll(), toArray()).subscribe(console.log); // => [ [ 1, 9 ] ]
 * ```
 *
 * @function
 */
export const zipAll: typeof rx.zipAll = (project?: Overloaded): Overloaded => {
  const place = new Place("zipAll");
  return rx.pipe(
    passing("closed", rx.toArray()),
    rx.mergeMap((inputs) => zipping([inputs], place)),
    project ? rx.map((values: Overloaded) => project(...values)) : rx.identity,
  );
};
