// The functions that emit nothing until they have their result. Pausing their source would save no
// memory, and could only make that result late.

import * as rx from "rxjs";
import { ignoring } from "../ignoring.js";
import { checkObservable, type Overloaded } from "../operate.js";
import { passing, underDemand, withPassage } from "../passages.js";

/**
 * RxJS's `count`. It reads everything, so no consumer pauses its source.
 *
 * @example
 * ```ts
 * import { count, of } from "headgate/rxjs";
 *
 * of("a", "b").pipe(count()).subscribe(console.log); // => 2
 * ```
 */
export const count: typeof rx.count = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.count as Overloaded)(...args));

/**
 * RxJS's `elementAt`. No consumer pauses its source while it looks for the answer.
 *
 * @example
 * ```ts
 * import { elementAt, of } from "headgate/rxjs";
 *
 * of("a", "b").pipe(elementAt(1)).subscribe(console.log); // => b
 * ```
 */
export const elementAt: typeof rx.elementAt = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.elementAt as Overloaded)(...args));

/**
 * RxJS's `every`. No consumer pauses its source while it looks for the answer.
 *
 * @example
 * ```ts
 * import { every, of } from "headgate/rxjs";
 *
 * of(1, 2).pipe(every((n) => n > 0)).subscribe(console.log); // => true
 * ```
 */
export const every: typeof rx.every = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.every as Overloaded)(...args));

/**
 * RxJS's `find`. No consumer pauses its source while it looks for the answer.
 *
 * @example
 * ```ts
 * import { find, of } from "headgate/rxjs";
 *
 * of(1, 2).pipe(find((n) => n > 1)).subscribe(console.log); // => 2
 * ```
 */
export const find: typeof rx.find = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.find as Overloaded)(...args));

/**
 * RxJS's `findIndex`. No consumer pauses its source while it looks for the answer.
 *
 * @example
 * ```ts
 * import { findIndex, of } from "headgate/rxjs";
 *
 * of(1, 2).pipe(findIndex((n) => n > 1)).subscribe(console.log); // => 1
 * ```
 */
export const findIndex: typeof rx.findIndex = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.findIndex as Overloaded)(...args));

/**
 * RxJS's `first`. No consumer pauses its source while it looks for the answer.
 *
 * @example
 * ```ts
 * import { first, of } from "headgate/rxjs";
 *
 * of(1, 2).pipe(first()).subscribe(console.log); // => 1
 * ```
 */
export const first: typeof rx.first = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.first as Overloaded)(...args));

/**
 * RxJS's `forkJoin`. It reads everything, so no consumer pauses its inputs.
 *
 * @example
 * ```ts
 * import { forkJoin, of } from "headgate/rxjs";
 *
 * forkJoin([of(1, 2), of(3)]).subscribe(console.log); // => [ 2, 3 ]
 * ```
 */
export const forkJoin: typeof rx.forkJoin = (...args: Overloaded[]): Overloaded =>
  withPassage("closed", (rx.forkJoin as Overloaded)(...args));

/**
 * RxJS's `ignoreElements`. No consumer pauses its source, unless a step before it passes the events
 * on by a side effect, as `tap((n) => out.next(n))` does.
 *
 * @example
 * ```ts
 * import { ignoreElements, of, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(ignoreElements(), toArray()).subscribe(console.log); // => []
 * ```
 */
export const ignoreElements: typeof rx.ignoreElements = () => (source) =>
  underDemand(rx.ignoreElements()(checkObservable(source)), (subscriber, next) =>
    source.subscribe(ignoring(subscriber, next)),
  );

/**
 * RxJS's `isEmpty`. No consumer pauses its source while it looks for the answer.
 *
 * @example
 * ```ts
 * import { isEmpty, of } from "headgate/rxjs";
 *
 * of(1).pipe(isEmpty()).subscribe(console.log); // => false
 * ```
 */
export const isEmpty: typeof rx.isEmpty = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.isEmpty as Overloaded)(...args));

/**
 * RxJS's `last`. It reads everything, so no consumer pauses its source.
 *
 * @example
 * ```ts
 * import { last, of } from "headgate/rxjs";
 *
 * of(1, 2).pipe(last()).subscribe(console.log); // => 2
 * ```
 */
export const last: typeof rx.last = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.last as Overloaded)(...args));

/**
 * RxJS's `max`. It reads everything, so no consumer pauses its source.
 *
 * @example
 * ```ts
 * import { max, of } from "headgate/rxjs";
 *
 * of(1, 2).pipe(max()).subscribe(console.log); // => 2
 * ```
 */
export const max: typeof rx.max = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.max as Overloaded)(...args));

/**
 * RxJS's `min`. It reads everything, so no consumer pauses its source.
 *
 * @example
 * ```ts
 * import { min, of } from "headgate/rxjs";
 *
 * of(1, 2).pipe(min()).subscribe(console.log); // => 1
 * ```
 */
export const min: typeof rx.min = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.min as Overloaded)(...args));

/**
 * RxJS's `reduce`. It reads everything, so no consumer pauses its source.
 *
 * @example
 * ```ts
 * import { of, reduce } from "headgate/rxjs";
 *
 * of(1, 2).pipe(reduce((sum, n) => sum + n)).subscribe(console.log); // => 3
 * ```
 */
export const reduce: typeof rx.reduce = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.reduce as Overloaded)(...args));

/**
 * RxJS's `sequenceEqual`. No consumer pauses either of its inputs while it looks for the answer.
 *
 * @example
 * ```ts
 * import { of, sequenceEqual } from "headgate/rxjs";
 *
 * of(1, 2).pipe(sequenceEqual(of(1, 2))).subscribe(console.log); // => true
 * ```
 */
export const sequenceEqual: typeof rx.sequenceEqual = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.sequenceEqual as Overloaded)(...args));

/**
 * RxJS's `single`. No consumer pauses its source while it looks for the answer.
 *
 * @example
 * ```ts
 * import { of, single } from "headgate/rxjs";
 *
 * of(1, 2).pipe(single((n) => n > 1)).subscribe(console.log); // => 2
 * ```
 */
export const single: typeof rx.single = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.single as Overloaded)(...args));

/**
 * RxJS's `takeLast`. It reads everything, so no consumer pauses its source.
 *
 * @example
 * ```ts
 * import { of, takeLast } from "headgate/rxjs";
 *
 * of(1, 2).pipe(takeLast(1)).subscribe(console.log); // => 2
 * ```
 */
export const takeLast: typeof rx.takeLast = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.takeLast as Overloaded)(...args));

/**
 * RxJS's `toArray`. It reads everything, so no consumer pauses its source.
 *
 * @example
 * ```ts
 * import { of, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 */
export const toArray: typeof rx.toArray = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.toArray as Overloaded)(...args));
