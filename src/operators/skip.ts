import { checkFunction, checkLimit } from "../core/helpers/options.js";
import { isAccepted } from "../core/helpers/verdict.js";
import type { Operator } from "../core/source.js";
import { stepwise } from "./stepwise.js";

/**
 * Drops the first `count` events. For each event that it drops, it requests another from the source.
 *
 * @example
 * ```ts
 * import { from, skip, toArray } from "headgate";
 *
 * console.log(await toArray(from(["header", "a", "b"]).pipe(skip(1)))); // => [ 'a', 'b' ]
 * ```
 */
export function skip<T>(count: number): Operator<T, T> {
  checkLimit("count", count, 0);
  return stepwise(() => ({ kind: "slice", start: count, end: Infinity }));
}

/**
 * Drops events until a synchronous `predicate` rejects one, and emits that one and all after it.
 *
 * @example
 * ```ts
 * import { from, skipWhile, toArray } from "headgate";
 *
 * console.log(await toArray(from([1, 2, 9, 1]).pipe(skipWhile((n) => n < 5)))); // => [ 9, 1 ]
 * ```
 */
export function skipWhile<T>(predicate: (event: T, index: number) => unknown): Operator<T, T> {
  checkFunction("predicate", predicate);
  return stepwise(() => {
    let isSkipping = true;
    const hasBegun = (event: T, index: number): boolean => {
      isSkipping &&= isAccepted(predicate(event, index));
      return !isSkipping;
    };
    return { kind: "filter", call: hasBegun };
  });
}
