import { checkFunction, checkLimit } from "../core/options.js";
import { COMPLETED } from "../core/protocol.js";
import type { Operator } from "../core/source.js";
import { operate } from "./operate.js";

/**
 * Emits the first `count` events, then cancels the source. It never asks for more than that.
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
  return operate((outlet, upstream) => {
    let remaining = count;
    return {
      next(events) {
        remaining -= events.length;
        if (remaining > 0) outlet.emit(events);
        else outlet.end(COMPLETED, events);
      },
      pull() {
        if (remaining > 0) upstream.askUpTo(Math.min(outlet.wanted(), remaining));
        else outlet.end(COMPLETED);
      },
    };
  });
}

/**
 * Emits events until `predicate` rejects one, then cancels the source. A type guard narrows the
 * result.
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
  return operate((outlet) => {
    let index = 0;
    return {
      next(events) {
        let count = 0;
        try {
          while (count < events.length && predicate(events[count], index++)) count++;
        } catch (reason) {
          return outlet.fail(reason, events.slice(0, count));
        }
        if (count < events.length) outlet.end(COMPLETED, events.slice(0, count));
        else outlet.emit(events);
      },
    };
  });
}
