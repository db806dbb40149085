import { checkFunction } from "../core/helpers/options.js";
import { isAccepted } from "../core/helpers/verdict.js";
import type { Operator } from "../core/source.js";
import { stepwise } from "./stepwise.js";

/**
 * Drops each event that equals the last one that it emitted. It compares with `===`, or with a
 * synchronous `equal`.
 *
 * @example
 * ```ts
 * import { distinctUntilChanged, from, toArray } from "headgate";
 *
 * console.log(await toArray(from([1, 1, 2, 1]).pipe(distinctUntilChanged()))); // => [ 1, 2, 1 ]
 * ```
 */
export function distinctUntilChanged<T>(
  equal: (previous: T, event: T) => boolean = (previous, event) => previous === event,
): Operator<T, T> {
  checkFunction("equal", equal);
  return stepwise(() => {
    let previous: T;
    const isNew = (event: T, index: number): boolean => {
      if (index > 0 && isAccepted(equal(previous, event))) return false;
      previous = event;
      return true;
    };
    return { kind: "filter", call: isNew };
  });
}
