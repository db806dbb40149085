import { createCancellation } from "../core/helpers/abort.js";
import type { Outlet } from "../core/protocol/outlet.js";
import { AsyncReader } from "./async-reader.js";
import { ownIterator } from "./iterable.js";

/** Ix's iterables take a signal here, and use it to abandon a pending read. */
interface AbortableIterable<T> {
  [Symbol.asyncIterator](signal?: AbortSignal): AsyncIterator<T>;
}

export function readAsyncIterable<T>(
  outlet: Outlet<T>,
  iterable: AbortableIterable<T>,
): AsyncReader<T> {
  const controller = iterable[Symbol.asyncIterator].length ? createCancellation() : undefined;
  let iterator: AsyncIterator<T> | undefined;
  return new AsyncReader(outlet, {
    next: () => (iterator ??= iterable[Symbol.asyncIterator](controller?.signal)).next(),
    stop(reason, hasEnded) {
      if (hasEnded) return undefined;
      controller?.abort(reason);
      return (iterator ?? ownIterator(iterable))?.return?.(reason);
    },
  });
}
