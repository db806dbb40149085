import { has } from "../core/input.js";
import type { Outlet, OutletHooks } from "../core/outlet.js";
import { ownIterator } from "./iterable.js";
import { readSteps } from "./steps.js";

/** Ix's iterables take a signal here, and use it to abandon a pending read. */
interface AbortableIterable<T> {
  [Symbol.asyncIterator](signal?: AbortSignal): AsyncIterator<T>;
}

interface NodeStream {
  on(event: "error", listener: () => void): unknown;
  destroy(reason?: unknown): unknown;
}

export function isNodeStream(value: unknown): value is NodeStream {
  return has(value, "destroy") && has(value, "pipe") && has(value, "on");
}

export function readAsyncIterable<T>(
  outlet: Outlet<T>,
  iterable: AbortableIterable<T>,
): OutletHooks {
  const controller = iterable[Symbol.asyncIterator].length ? new AbortController() : undefined;
  let iterator: AsyncIterator<T> | undefined;
  return readSteps(
    outlet,
    () => (iterator ??= iterable[Symbol.asyncIterator](controller?.signal)).next(),
    (reason, ended) => {
      if (ended) return;
      // Its iterator would only notice `return()` after the next chunk.
      if (isNodeStream(iterable)) iterable.destroy(reason);
      controller?.abort(reason);
      return (iterator ?? ownIterator(iterable))?.return?.();
    },
  );
}
