import { checkFunction } from "../core/helpers/options.js";
import { SideEffects } from "../core/protocol/side-effects.js";
import type { Operator } from "../core/source.js";
import { stepwise } from "./stepwise.js";

/**
 * Replaces each event by the result of a synchronous function. For an async one, use `asyncMap`.
 *
 * Demand passes through unchanged. Here the function converts to upper case:
 *
 * ```text
 * source           map         consumer
 * |<---- ask 2 -----|<---- ask 2 -----|
 * |----- a b ------>|----- A B ------>|
 * |<---- ask 1 -----|<---- ask 1 -----|
 * |------ c ------->|------ C ------->|
 * ```
 *
 * @example
 * ```ts
 * import { from, map, toArray } from "headgate";
 *
 * console.log(await toArray(from([1, 2]).pipe(map((n) => n * 10)))); // => [ 10, 20 ]
 * ```
 */
export function map<A, B>(project: (event: A, index: number) => B): Operator<A, B> {
  checkFunction("project", project);
  return stepwise<A, B>(() => ({ kind: "map", call: project }));
}

/**
 * Calls `action` for each event, and passes the event on. A throw fails the stream.
 *
 * Nothing waits for an async `action`, so use `asyncMap` for work that must finish. A rejection fails
 * the stream, or gives a `CALLBACK_FAILED` warning if the last event has passed by then.
 *
 * @example
 * ```ts
 * import { from, run, tap } from "headgate";
 *
 * await run(from(["a"]).pipe(tap((letter, index) => console.log(index, letter)))); // => 0 a
 * ```
 */
export function tap<T>(action: (event: T, index: number) => void): Operator<T, T> {
  checkFunction("action", action);
  const createEffects = (): SideEffects => new SideEffects();
  return stepwise(() => ({ kind: "tap", call: action, createEffects }));
}

/**
 * Emits the running result of `reducer` after each event. Each subscriber starts from `seed`.
 *
 * @example
 * ```ts
 * import { from, scan, toArray } from "headgate";
 *
 * console.log(await toArray(from([1, 2, 3]).pipe(scan((sum, n) => sum + n, 0)))); // => [ 1, 3, 6 ]
 * ```
 */
export function scan<T, R>(
  reducer: (result: R, event: T, index: number) => R,
  seed: R,
): Operator<T, R> {
  checkFunction("reducer", reducer);
  return stepwise(() => ({ kind: "scan", call: reducer, seed }));
}
