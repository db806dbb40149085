import { checkFunction } from "../core/options.js";
import type { Operator } from "../core/source.js";
import { operate } from "./operate.js";

/**
 * Keeps the events that a synchronous `predicate` accepts, and asks again for those it rejects. A
 * type guard narrows the result.
 *
 * @example
 * ```ts
 * import { filter, from, toArray } from "headgate";
 *
 * console.log(await toArray(from([1, 2, 3]).pipe(filter((n) => n !== 2)))); // => [ 1, 3 ]
 * ```
 */
export function filter<T, S extends T>(
  predicate: (event: T, index: number) => event is S,
): Operator<T, S>;
export function filter<T>(predicate: (event: T, index: number) => unknown): Operator<T, T>;
export function filter<T>(predicate: (event: T, index: number) => unknown): Operator<T, T> {
  checkFunction("predicate", predicate);
  return operate((outlet) => {
    let seen = 0;
    return {
      next(events) {
        const index = seen;
        // Copying and compacting is faster than growing an array.
        const kept = events.slice();
        let count = 0;
        try {
          for (let i = 0; i < events.length; i++) {
            const event = events[i];
            if (predicate(event, index + i)) kept[count++] = event;
          }
        } catch (reason) {
          return outlet.fail(reason, kept.slice(0, count));
        }
        seen += events.length;
        if (count < kept.length) kept.length = count;
        outlet.emit(kept);
      },
    };
  });
}
