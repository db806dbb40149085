import { checkFunction } from "../core/helpers/options.js";
import type { Operator } from "../core/source.js";
import { stepwise } from "./stepwise.js";

/**
 * Keeps the events that a synchronous `predicate` accepts. For each event that it drops, it
 * requests another from the source. A type guard narrows the result. A promise from `predicate` fails
 * the stream, so compute an async answer with `asyncMap` first.
 *
 * Here the predicate keeps odd numbers:
 *
 * ```text
 * source         filter        consumer
 * |<---- ask 2 -----|<---- ask 2 -----|
 * |----- 1 2 ------>|------ 1 ------->|
 * |<---- ask 1 -----|                 |
 * |------ 3 ------->|------ 3 ------->|
 * ```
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
  return stepwise(() => ({ kind: "filter", call: predicate }));
}
