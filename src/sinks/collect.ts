import { demandWindow } from "../core/demand.js";
import type { Input } from "../core/input.js";
import { checkFunction } from "../core/options.js";
import { noop } from "../core/promises.js";
import type { SinkOptions, WorkContext } from "../core/protocol.js";
import { pushAll } from "../core/queue.js";
import { createSink } from "./sink.js";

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
  checkFunction("reducer", reducer);
  let total = seed;
  return collect(input, options, (events, { index }) => {
    let result = total;
    for (let i = 0; i < events.length; i++) result = reducer(result, events[i], index + i);
    total = result;
  }).then(() => total);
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
  const all: T[] = [];
  return collect(input, options, (events) => pushAll(all, events)).then(() => all);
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
  return collect(input, options, noop);
}

/** A sink whose callback is synchronous, so that it never has to hold events. */
function collect<T>(
  input: Input<T>,
  options: SinkOptions,
  handle: (events: readonly T[], context: WorkContext) => void,
): Promise<void> {
  return createSink(handle, demandWindow({}).topUp, Infinity, Infinity).start(input, options);
}
