import type { AsyncIterableX } from "ix/asynciterable";
import type { Input } from "../core/input.js";
import { from } from "../sources/from.js";
import { IxIterable, IxIterator } from "./iterable.js";

/**
 * Makes an Ix async iterable of an input. It asks for one event per step. When Ix's signal aborts,
 * the input is cancelled with the signal's reason, and the iteration fails with Ix's `AbortError`.
 *
 * @example
 * ```ts
 * import { toIx } from "headgate/ix";
 * import { sum } from "ix/asynciterable";
 *
 * console.log(await sum(toIx([1, 2, 3]))); // => 6
 * ```
 */
export function toIx<T>(input: Input<T>): AsyncIterableX<T> {
  const source = from(input);
  return new IxIterable((signal) => new IxIterator(source, signal));
}
