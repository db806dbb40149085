// The operators whose names are those of creation functions in `rxjs`.
import type * as stock from "rxjs/operators";
import {
  combineLatestWith,
  concatWith,
  filter,
  mergeWith,
  type Observable,
  onErrorResumeNextWith,
  raceWith,
  zipWith,
} from "../index.js";
import type { Overloaded } from "../operate.js";

/**
 * Emits the newest values of the source and the given inputs each time one of them emits. The
 * inputs may be in one array, and a last function may combine the values. RxJS deprecates it in
 * favour of `combineLatestWith`.
 *
 * A full consumer downstream pauses the source and the other inputs, each after a head start if it
 * is synchronous.
 *
 * @example
 * ```ts
 * import { of } from "headgate/rxjs";
 * import { combineLatest } from "headgate/rxjs/operators";
 *
 * of(1).pipe(combineLatest([of(2)], (a, b) => a + b)).subscribe(console.log); // => 3
 * ```
 *
 * @function
 */
export const combineLatest: typeof stock.combineLatest = (...args: Overloaded[]): Overloaded =>
  combineLatestWith(...args);

/**
 * Emits the events of the source, and then those of each given input in turn. A scheduler may come
 * last. RxJS deprecates it in favour of `concatWith`.
 *
 * A full consumer downstream pauses the input that is being read, after a head start if that is
 * synchronous.
 *
 * @example
 * ```ts
 * import { of } from "headgate/rxjs";
 * import { concat, toArray } from "headgate/rxjs/operators";
 *
 * of(1).pipe(concat(of(2)), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 *
 * @function
 */
export const concat: typeof stock.concat = (...args: Overloaded[]): Overloaded =>
  concatWith(...args);

/**
 * Reads the source and the given inputs at once. A limit on how many are read at a time, and a
 * scheduler, may come last. RxJS deprecates it in favour of `mergeWith`.
 *
 * A full consumer downstream pauses the source and the other inputs, each after a head start if it
 * is synchronous.
 *
 * @example
 * ```ts
 * import { of } from "headgate/rxjs";
 * import { merge, toArray } from "headgate/rxjs/operators";
 *
 * of(1).pipe(merge(of(2), of(3), 2), toArray()).subscribe(console.log); // => [ 1, 2, 3 ]
 * ```
 *
 * @function
 */
export const merge: typeof stock.merge = (...args: Overloaded[]): Overloaded => mergeWith(...args);

/**
 * Reads the source and then each given input, and moves on whether one completes or fails. It is
 * the deprecated name of `onErrorResumeNextWith`.
 *
 * A full consumer downstream pauses the input that is being read, after a head start if that is
 * synchronous.
 *
 * @example
 * ```ts
 * import { of, throwError } from "headgate/rxjs";
 * import { onErrorResumeNext } from "headgate/rxjs/operators";
 *
 * throwError(() => "lost").pipe(onErrorResumeNext(of(1))).subscribe(console.log); // => 1
 * ```
 *
 * @function
 */
export const onErrorResumeNext: typeof stock.onErrorResumeNext = onErrorResumeNextWith;

/**
 * Splits the source into two Observables: the events that pass `predicate`, and those that do not.
 * RxJS deprecates it in favour of the `partition` function.
 *
 * Each of the two subscribes to the source by itself, and a full consumer after it pauses that
 * subscription at once.
 *
 * @example
 * ```ts
 * import { range } from "headgate/rxjs";
 * import { partition, toArray } from "headgate/rxjs/operators";
 *
 * const [even, odd] = partition((n: number) => n % 2 === 0)(range(1, 4));
 * even.pipe(toArray()).subscribe(console.log); // => [ 2, 4 ]
 * odd.pipe(toArray()).subscribe(console.log); // => [ 1, 3 ]
 * ```
 *
 * @function
 */
export const partition: typeof stock.partition =
  <T>(predicate: (value: T, index: number) => boolean, thisArg?: unknown) =>
  (source: Observable<T>): [Observable<T>, Observable<T>] => [
    // The `partition` of "headgate/rxjs" would bring the hubs into a bundle.
    filter<T>((value, index) => predicate.call(thisArg, value, index))(source),
    filter<T>((value, index) => !predicate.call(thisArg, value, index))(source),
  ];

/**
 * Keeps whichever of the source and the given inputs emits first. The inputs may be in one array.
 * RxJS deprecates it in favour of `raceWith`.
 *
 * A full consumer downstream pauses the winner, after a head start if it is synchronous.
 *
 * @example
 * ```ts
 * import { NEVER, of } from "headgate/rxjs";
 * import { race } from "headgate/rxjs/operators";
 *
 * NEVER.pipe(race([of(1), of(2)])).subscribe(console.log); // => 1
 * ```
 *
 * @function
 */
export const race: typeof stock.race = (...args: Overloaded[]): Overloaded =>
  raceWith(...(args.length === 1 && Array.isArray(args[0]) ? args[0] : args));

/**
 * Pairs the source with the given inputs by position. A last function may combine the values. RxJS
 * deprecates it in favour of `zipWith`.
 *
 * An input pauses when it is 1000 events ahead of the slowest. A full consumer downstream pauses
 * all of them, each after a head start if it is synchronous.
 *
 * @example
 * ```ts
 * import { of, range } from "headgate/rxjs";
 * import { zip } from "headgate/rxjs/operators";
 *
 * range(1, Infinity).pipe(zip(of("a"), (n, letter) => letter + n)).subscribe(console.log); // => a1
 * ```
 *
 * @function
 */
export const zip: typeof stock.zip = (...args: Overloaded[]): Overloaded => zipWith(...args);
