import { has } from "../core/input.js";
import { DEFAULT_MAX_BYTES, DEFAULT_MAX_DEMAND } from "../core/limits.js";
import type { Outlet, OutletHooks } from "../core/outlet.js";
import { COMPLETED } from "../core/protocol.js";
import { byteSize } from "../core/queue.js";

/** Reads an array in slices, and completes with its last element. */
export function readArray<T>(outlet: Outlet<T>, array: readonly T[]): OutletHooks {
  let position = 0;
  return {
    read(demand) {
      const events = array.slice(position, position + Math.min(demand, DEFAULT_MAX_DEMAND));
      position += events.length;
      outlet.emit(events);
      if (position >= array.length) outlet.end(COMPLETED);
    },
  };
}

/** An iterable that is its own iterator may hold something before its first step. */
export function ownIterator<T>(iterable: unknown): Iterator<T> | undefined {
  return has<Iterator<T>>(iterable, "next") ? iterable : undefined;
}

/** Steps an iterator exactly as often as there is demand. */
export function readIterable<T>(outlet: Outlet<T>, iterable: Iterable<T>): OutletHooks {
  let iterator: Iterator<T> | undefined;
  /** Unset while the iterator is running or once it has ended, when it cannot be returned. */
  let idle = ownIterator<T>(iterable);
  return {
    read(demand) {
      const limit = Math.min(demand, DEFAULT_MAX_DEMAND);
      const events: T[] = [];
      let done: boolean | undefined;
      iterator ??= iterable[Symbol.iterator]();
      idle = undefined;
      try {
        for (let bytes = 0; events.length < limit && bytes < DEFAULT_MAX_BYTES && outlet.open;) {
          const step = iterator.next();
          if ((done = step.done)) break;
          events.push(step.value);
          bytes += byteSize(step.value);
        }
      } catch (reason) {
        return outlet.fail(reason, events);
      }
      if (!done) idle = iterator;
      // The iterator itself may have cancelled the stream.
      if (!outlet.open) idle?.return?.();
      outlet.emit(events);
      if (done) outlet.end(COMPLETED);
    },
    release: () => idle?.return?.(),
  };
}
