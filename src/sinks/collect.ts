import { DemandWindow } from "../core/demand.js";
import type { Input } from "../core/input.js";
import { checkFunction } from "../core/options.js";
import { noop } from "../core/promises.js";
import type { SinkOptions } from "../core/protocol.js";
import { from } from "../sources/from.js";
import { Sink } from "./sink.js";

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
  const sink = new Collector<T>((events, first) => {
    let result = total;
    for (let i = 0; i < events.length; i++) result = reducer(result, events[i], first + i);
    total = result;
  });
  return sink.start(from(input), options).then(() => total);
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
  const sink = new Collector<T>((events) => {
    for (let i = 0; i < events.length; i++) all.push(events[i]);
  });
  return sink.start(from(input), options).then(() => all);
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
  return new Collector(noop).start(from(input), options);
}

/** A sink whose callback is synchronous, so that it never has to hold events. */
class Collector<T> extends Sink<T> {
  private readonly window = new DemandWindow();

  constructor(private readonly collect: (events: readonly T[], first: number) => void) {
    super(Infinity, Infinity);
  }

  protected handle(events: readonly T[]): void {
    this.collect(events, this.handled);
    this.handled += events.length;
  }

  protected topUp(pending: number): number {
    return this.window.topUp(pending);
  }
}
