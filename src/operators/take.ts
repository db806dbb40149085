import { checkFunction, checkLimit } from "../core/helpers/options.js";
import type { Operator } from "../core/source.js";
import { stepwise } from "./stepwise.js";

/**
 * Emits the first `count` events, then cancels the source and completes. It never requests more
 * than `count` events.
 *
 * With a `count` of 2:
 *
 * ```text
 * source          take         consumer
 * |<---- ask 2 -----|<---- ask 5 -----|
 * |----- a b ------>|                 |
 * |<---- cancel ----|                 |
 * |                 |----- a b ------>|
 * |                 |----- end ------>|
 * ```
 *
 * @example
 * ```ts
 * import { from, take, toArray } from "headgate";
 *
 * console.log(await toArray(from("abc").pipe(take(2)))); // => [ 'a', 'b' ]
 * ```
 */
export function take<T>(count: number): Operator<T, T> {
  checkLimit("count", count, 0);
  return stepwise(() => ({ kind: "slice", start: 0, end: count }));
}

/**
 * Emits events until a synchronous `predicate` rejects one, then cancels the source. A type guard
 * narrows the result.
 *
 * @example
 * ```ts
 * import { from, takeWhile, toArray } from "headgate";
 *
 * console.log(await toArray(from([1, 2, 9, 1]).pipe(takeWhile((n) => n < 5)))); // => [ 1, 2 ]
 * ```
 */
export function takeWhile<T, S extends T>(
  predicate: (event: T, index: number) => event is S,
): Operator<T, S>;
export function takeWhile<T>(predicate: (event: T, index: number) => unknown): Operator<T, T>;
export function takeWhile<T>(predicate: (event: T, index: number) => unknown): Operator<T, T> {
  checkFunction("predicate", predicate);
  return stepwise(() => ({ kind: "while", call: predicate }));
}
