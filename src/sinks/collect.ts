import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { checkFunction } from "../core/helpers/options.js";
import { noop } from "../core/helpers/promises.js";
import type { Input } from "../core/input.js";
import type { SinkOptions } from "../core/protocol/contract.js";
import { fold } from "./fold.js";
import { SINK_OPTIONS } from "./sink.js";

/**
 * Folds the events into one value with a synchronous `reducer`. It asks for 1000 events at a time.
 *
 * @example
 * ```ts
 * import { reduce } from "headgate";
 *
 * console.log(await reduce([1, 2, 3], (sum, n) => sum + n, 0)); // => 6
 * ```
 */
export function reduce<T, R>(
  input: Input<T>,
  reducer: (result: R, event: T, index: number) => R,
  seed: R,
  options: SinkOptions = {},
): Promise<R> {
  warnOfUnknownOptions("reduce", options, SINK_OPTIONS);
  return fold(input, checkFunction("reducer", reducer), seed, options);
}

/**
 * Collects every event into an array. It asks for 1000 events at a time.
 *
 * @example
 * ```ts
 * import { toArray } from "headgate";
 *
 * console.log(await toArray(new Set(["a", "b"]))); // => [ 'a', 'b' ]
 * ```
 */
export function toArray<T>(input: Input<T>, options: SinkOptions = {}): Promise<T[]> {
  return toArrayAs("toArray", input, options);
}

/** {@link toArray}, under the name that its warnings give. */
export function toArrayAs<T>(
  caller: string,
  input: Input<T>,
  options: SinkOptions = {},
): Promise<T[]> {
  warnOfUnknownOptions(caller, options, SINK_OPTIONS);
  return fold<T, T[]>(input, append, [], options);
}

function append<T>(all: T[], event: T): T[] {
  all.push(event);
  return all;
}

/**
 * Runs a stream for its effects, and discards the events. It asks for 1000 events at a time.
 *
 * @example
 * ```ts
 * import { from, run, tap } from "headgate";
 *
 * await run(from(["hello"]).pipe(tap((word) => console.log(word)))); // => hello
 * ```
 */
export function run(input: Input<unknown>, options: SinkOptions = {}): Promise<void> {
  return runAs("run", input, options);
}

/** {@link run}, under the name that its warnings give. */
export function runAs(
  caller: string,
  input: Input<unknown>,
  options: SinkOptions = {},
): Promise<void> {
  warnOfUnknownOptions(caller, options, SINK_OPTIONS);
  return fold(input, noop, undefined as void, options);
}
