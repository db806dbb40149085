import type { AsyncIterableX } from "ix/asynciterable";
import type { Input } from "../core/input.js";
import { toConnect } from "../sources/to-connect.js";
import { IxIterable, ixIterator } from "./iterable.js";

/**
 * Makes an Ix async iterable of an input. It asks for one event per step. Ix's operators await an
 * event that is a promise.
 *
 * When Ix's signal aborts, the input is cancelled with the signal's reason, and the iteration fails
 * with Ix's `AbortError`. An Ix operator that stops or throws by itself cancels without a reason.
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
  const source = toConnect(input);
  return new IxIterable((signal) => ixIterator(source, signal));
}
