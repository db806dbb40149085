// The functions that emit nothing until they have their result. Pausing their source would save no
// memory, and could only make that result late.

import * as rx from "rxjs";
import { ignoring } from "../ignoring.js";
import { checkObservable, type Overloaded } from "../operate.js";
import { passing, underDemand, withPassage } from "../passages.js";

/**
 * Emits how many events the source had, or how many of them passed `predicate`.
 *
 * It emits nothing until the source completes, so no consumer downstream pauses the source.
 *
 * @example
 * ```ts
 * import { count, of } from "headgate/rxjs";
 *
 * of("a", "b").pipe(count()).subscribe(console.log); // => 2
 * ```
 *
 * @function
 */
export const count: typeof rx.count = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.count as Overloaded)(...args));

/**
 * Emits only the event at position `index`, counting from 0. If the source is too short, it emits
 * `defaultValue`, or fails if there is none.
 *
 * It emits nothing until it has its answer, so no consumer downstream pauses the source.
 *
 * @example
 * ```ts
 * import { elementAt, of } from "headgate/rxjs";
 *
 * of("a", "b").pipe(elementAt(1)).subscribe(console.log); // => b
 * ```
 *
 * @function
 */
export const elementAt: typeof rx.elementAt = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.elementAt as Overloaded)(...args));

/**
 * Emits `false` as soon as an event fails `predicate`, or `true` if the source completes without
 * one.
 *
 * It emits nothing until it has its answer, so no consumer downstream pauses the source.
 *
 * @example
 * ```ts
 * import { every, of } from "headgate/rxjs";
 *
 * of(1, 2).pipe(every((n) => n > 0)).subscribe(console.log); // => true
 * ```
 *
 * @function
 */
export const every: typeof rx.every = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.every as Overloaded)(...args));

/**
 * Emits the first event that passes `predicate`, or `undefined` if the source completes without
 * one.
 *
 * It emits nothing until it has its answer, so no consumer downstream pauses the source.
 *
 * @example
 * ```ts
 * import { find, of } from "headgate/rxjs";
 *
 * of(1, 2).pipe(find((n) => n > 1)).subscribe(console.log); // => 2
 * ```
 *
 * @function
 */
export const find: typeof rx.find = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.find as Overloaded)(...args));

/**
 * Emits the position of the first event that passes `predicate`, or -1 if the source completes
 * without one.
 *
 * It emits nothing until it has its answer, so no consumer downstream pauses the source.
 *
 * @example
 * ```ts
 * import { findIndex, of } from "headgate/rxjs";
 *
 * of(1, 2).pipe(findIndex((n) => n > 1)).subscribe(console.log); // => 1
 * ```
 *
 * @function
 */
export const findIndex: typeof rx.findIndex = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.findIndex as Overloaded)(...args));

/**
 * Emits the first event, or the first that passes `predicate`, and completes. If there is no such
 * event, it emits `defaultValue`, or fails with an `EmptyError` if there is none.
 *
 * It emits nothing until it has its answer, so no consumer downstream pauses the source.
 *
 * @example
 * ```ts
 * import { first, of } from "headgate/rxjs";
 *
 * of(1, 2).pipe(first()).subscribe(console.log); // => 1
 * ```
 *
 * @function
 */
export const first: typeof rx.first = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.first as Overloaded)(...args));

/**
 * Waits for all of its inputs to complete, and emits their last values as one array or object. If
 * an input is empty, it completes without a value.
 *
 * It emits nothing until then, so no consumer downstream pauses the inputs.
 *
 * @example
 * ```ts
 * import { forkJoin, of } from "headgate/rxjs";
 *
 * forkJoin([of(1, 2), of(3)]).subscribe(console.log); // => [ 2, 3 ]
 * ```
 *
 * @function
 */
export const forkJoin: typeof rx.forkJoin = (...args: Overloaded[]): Overloaded =>
  withPassage("closed", (rx.forkJoin as Overloaded)(...args));

/**
 * Drops every event, and passes on only the source's completion or error.
 *
 * No consumer downstream pauses the source, unless an earlier step passes the events on by a side
 * effect, as `tap((n) => out.next(n))` does.
 *
 * @example
 * ```ts
 * import { ignoreElements, of, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(ignoreElements(), toArray()).subscribe(console.log); // => []
 * ```
 *
 * @function
 */
export const ignoreElements: typeof rx.ignoreElements = () => (source) =>
  underDemand(rx.ignoreElements()(checkObservable(source)), (subscriber, next) =>
    source.subscribe(ignoring(subscriber, next)),
  );

/**
 * Emits `false` at the source's first event, or `true` if the source completes without one.
 *
 * It emits nothing until it has its answer, so no consumer downstream pauses the source.
 *
 * @example
 * ```ts
 * import { isEmpty, of } from "headgate/rxjs";
 *
 * of(1).pipe(isEmpty()).subscribe(console.log); // => false
 * ```
 *
 * @function
 */
export const isEmpty: typeof rx.isEmpty = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.isEmpty as Overloaded)(...args));

/**
 * Emits the last event, or the last that passed `predicate`. If there is no such event, it emits
 * `defaultValue`, or fails with an `EmptyError` if there is none.
 *
 * It emits nothing until the source completes, so no consumer downstream pauses the source.
 *
 * @example
 * ```ts
 * import { last, of } from "headgate/rxjs";
 *
 * of(1, 2).pipe(last()).subscribe(console.log); // => 2
 * ```
 *
 * @function
 */
export const last: typeof rx.last = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.last as Overloaded)(...args));

/**
 * Emits the greatest event of the source, by `comparer` if you give one.
 *
 * It emits nothing until the source completes, so no consumer downstream pauses the source.
 *
 * @example
 * ```ts
 * import { max, of } from "headgate/rxjs";
 *
 * of(1, 2).pipe(max()).subscribe(console.log); // => 2
 * ```
 *
 * @function
 */
export const max: typeof rx.max = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.max as Overloaded)(...args));

/**
 * Emits the least event of the source, by `comparer` if you give one.
 *
 * It emits nothing until the source completes, so no consumer downstream pauses the source.
 *
 * @example
 * ```ts
 * import { min, of } from "headgate/rxjs";
 *
 * of(1, 2).pipe(min()).subscribe(console.log); // => 1
 * ```
 *
 * @function
 */
export const min: typeof rx.min = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.min as Overloaded)(...args));

/**
 * Folds the events into one value with `accumulator`, and emits that value at the end. Without a
 * `seed`, the first event is the starting value.
 *
 * It emits nothing until the source completes, so no consumer downstream pauses the source.
 *
 * @example
 * ```ts
 * import { of, reduce } from "headgate/rxjs";
 *
 * of(1, 2).pipe(reduce((sum, n) => sum + n)).subscribe(console.log); // => 3
 * ```
 *
 * @function
 */
export const reduce: typeof rx.reduce = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.reduce as Overloaded)(...args));

/**
 * Emits whether the source and `compareTo` have equal events in the same order.
 *
 * It emits nothing until it has its answer, so no consumer downstream pauses either input. The
 * events by which one input is ahead of the other stay in memory.
 *
 * @example
 * ```ts
 * import { of, sequenceEqual } from "headgate/rxjs";
 *
 * of(1, 2).pipe(sequenceEqual(of(1, 2))).subscribe(console.log); // => true
 * ```
 *
 * @function
 */
export const sequenceEqual: typeof rx.sequenceEqual = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.sequenceEqual as Overloaded)(...args));

/**
 * Emits the source's only event, or the only one that passes `predicate`. It fails if there is none
 * or more than one.
 *
 * It emits nothing until the source completes, so no consumer downstream pauses the source.
 *
 * @example
 * ```ts
 * import { of, single } from "headgate/rxjs";
 *
 * of(1, 2).pipe(single((n) => n > 1)).subscribe(console.log); // => 2
 * ```
 *
 * @function
 */
export const single: typeof rx.single = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.single as Overloaded)(...args));

/**
 * Keeps the latest `count` events, and emits them when the source completes.
 *
 * It emits nothing until the source completes, so no consumer downstream pauses the source.
 *
 * @example
 * ```ts
 * import { of, takeLast } from "headgate/rxjs";
 *
 * of(1, 2).pipe(takeLast(1)).subscribe(console.log); // => 2
 * ```
 *
 * @function
 */
export const takeLast: typeof rx.takeLast = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.takeLast as Overloaded)(...args));

/**
 * Gathers every event in memory, and emits them as one array.
 *
 * It emits nothing until the source completes, so no consumer downstream pauses the source.
 *
 * @example
 * ```ts
 * import { of, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 *
 * @function
 */
export const toArray: typeof rx.toArray = (...args: Overloaded[]): Overloaded =>
  passing("closed", (rx.toArray as Overloaded)(...args));
