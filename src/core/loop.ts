import { hold, type Outlet } from "./outlet.js";
import { isPromiseLike } from "./promises.js";
import type { Awaitable } from "./protocol.js";

/**
 * A `pull` that repeats `step` while that returns true. It does not re-enter, so the stack stays
 * flat. A throw fails the outlet.
 */
export function loop<T>(outlet: Outlet<T>, step: () => unknown): () => void {
  return () => {
    for (let more: unknown = true; more && !outlet.holds;) {
      outlet.holds++;
      more = outlet.try(step);
      outlet.holds--;
    }
  };
}

/** Holds the outlet until `result` is ready, and passes it to `use` unless closed by then. */
export function when<T, V>(outlet: Outlet<T>, result: Awaitable<V>, use: (value: V) => void): void {
  if (!isPromiseLike<V>(result)) return outlet.try(use, result);
  const resume = hold(outlet);
  const settle =
    <R>(handle: (value: R) => void) =>
    (value: R): void => {
      outlet.reading = false;
      outlet.try(handle, value);
      resume();
    };
  outlet.reading = true;
  Promise.resolve(result).then(settle(use), settle(outlet.fail));
}
