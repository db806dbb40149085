import { giveBack } from "../core/buffers/lender.js";
import { checkFunction, checkLimit } from "../core/helpers/options.js";
import { COMPLETED, failure } from "../core/protocol/contract.js";
import type { Operator } from "../core/source.js";
import { operate } from "./operate.js";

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
  return operate((outlet, upstream) => {
    let remaining = count;
    return {
      receive(events, lender) {
        remaining -= events.length;
        if (remaining > 0) outlet.emit(events, lender);
        else outlet.end(COMPLETED, events, lender);
      },
      maxEvents: () => Math.min(count, outlet.maxEvents),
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
      receive(events, lender) {
        let count = 0;
        let ending = COMPLETED;
        try {
          while (count < events.length && predicate(events[count], index++)) count++;
        } catch (reason) {
          ending = failure(reason);
        }
        if (count === events.length) return outlet.emit(events);
        outlet.end(ending, events.slice(0, count));
        giveBack(lender, events, count + 1);
      },
    };
  });
}
