import { checkFunction } from "../core/options.js";
import type { Operator } from "../core/source.js";
import { fuseFilter } from "./fuse.js";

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
  return (source) => fuseFilter(source, predicate);
}
