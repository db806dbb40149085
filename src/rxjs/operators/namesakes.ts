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
 * RxJS's deprecated `combineLatest` operator, which passes demand as `combineLatestWith` does. It
 * also takes its inputs in one array, and a last function that combines the values.
 *
 * @example
 * ```ts
 * import { of } from "headgate/rxjs";
 * import { combineLatest } from "headgate/rxjs/operators";
 *
 * of(1).pipe(combineLatest([of(2)], (a, b) => a + b)).subscribe(console.log); // => 3
 * ```
 */
export const combineLatest: typeof stock.combineLatest = (...args: Overloaded[]): Overloaded =>
  combineLatestWith(...args);

/**
 * RxJS's deprecated `concat` operator, which passes demand as `concatWith` does. It also takes a
 * scheduler.
 *
 * @example
 * ```ts
 * import { of } from "headgate/rxjs";
 * import { concat, toArray } from "headgate/rxjs/operators";
 *
 * of(1).pipe(concat(of(2)), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 */
export const concat: typeof stock.concat = (...args: Overloaded[]): Overloaded =>
  concatWith(...args);

/**
 * RxJS's deprecated `merge` operator, which passes demand as `mergeWith` does. It also takes a limit
 * on how many inputs run at once, and a scheduler.
 *
 * @example
 * ```ts
 * import { of } from "headgate/rxjs";
 * import { merge, toArray } from "headgate/rxjs/operators";
 *
 * of(1).pipe(merge(of(2), of(3), 2), toArray()).subscribe(console.log); // => [ 1, 2, 3 ]
 * ```
 */
export const merge: typeof stock.merge = (...args: Overloaded[]): Overloaded => mergeWith(...args);

/**
 * RxJS's older name for `onErrorResumeNextWith`.
 *
 * @example
 * ```ts
 * import { of, throwError } from "headgate/rxjs";
 * import { onErrorResumeNext } from "headgate/rxjs/operators";
 *
 * throwError(() => "lost").pipe(onErrorResumeNext(of(1))).subscribe(console.log); // => 1
 * ```
 */
export const onErrorResumeNext: typeof stock.onErrorResumeNext = onErrorResumeNextWith;

/**
 * RxJS's deprecated `partition` operator. It gives the events that pass the predicate and those that
 * do not, as two Observables that each subscribe to the source and pass demand to it.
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
 */
export const partition: typeof stock.partition =
  <T>(predicate: (value: T, index: number) => boolean, thisArg?: unknown) =>
  (source: Observable<T>): [Observable<T>, Observable<T>] => [
    // The `partition` of "headgate/rxjs" would bring the hubs into a bundle.
    filter<T>((value, index) => predicate.call(thisArg, value, index))(source),
    filter<T>((value, index) => !predicate.call(thisArg, value, index))(source),
  ];

/**
 * RxJS's deprecated `race` operator, which passes demand as `raceWith` does. It also takes its inputs
 * in one array.
 *
 * @example
 * ```ts
 * import { NEVER, of } from "headgate/rxjs";
 * import { race } from "headgate/rxjs/operators";
 *
 * NEVER.pipe(race([of(1), of(2)])).subscribe(console.log); // => 1
 * ```
 */
export const race: typeof stock.race = (...args: Overloaded[]): Overloaded =>
  raceWith(...(args.length === 1 && Array.isArray(args[0]) ? args[0] : args));

/**
 * RxJS's deprecated `zip` operator, which pauses its inputs as `zipWith` does. It also takes a last
 * function that combines the values.
 *
 * @example
 * ```ts
 * import { of, range } from "headgate/rxjs";
 * import { zip } from "headgate/rxjs/operators";
 *
 * range(1, Infinity).pipe(zip(of("a"), (n, letter) => letter + n)).subscribe(console.log); // => a1
 * ```
 */
export const zip: typeof stock.zip = (...args: Overloaded[]): Overloaded => zipWith(...args);
