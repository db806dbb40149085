import { AbortError } from "ix/aborterror";
import { AsyncIterableX } from "ix/asynciterable";
import { onAbort } from "../core/helpers/abort.js";
import { noop } from "../core/helpers/promises.js";
import { iterate } from "../core/protocol/iterate.js";
import type { Connect } from "../core/protocol/outlet.js";

/** An Ix iterable that leaves its iterators to `open`. */
export class IxIterable<T> extends AsyncIterableX<T> {
  constructor(readonly open: (signal?: AbortSignal) => AsyncIterator<T>) {
    super();
  }

  [Symbol.asyncIterator](signal?: AbortSignal): AsyncIterator<T> {
    return this.open(signal);
  }
}

/** Cancels an iteration as its signal would, and waits for clean-up. */
export type Abort = (reason: unknown) => Promise<void>;

/**
 * Reads a source by Ix's rule: an abort rejects `next()`, so that it cannot pass for the end.
 *
 * @param running - Holds this iteration until it has cleaned up.
 */
export function ixIterator<T>(
  source: Connect<T>,
  signal: AbortSignal | undefined,
  running?: Set<Abort>,
): AsyncIterableIterator<T, undefined> {
  const iterator = iterate(source, signal);
  if (!signal && !running) return iterator;
  let aborted = false;
  let stopWatching = noop;

  const detach = (): void => {
    stopWatching();
    running?.delete(abort);
  };
  const abort: Abort = (reason) => {
    aborted = true;
    return iterator.throw(reason).then(detach, detach);
  };

  running?.add(abort);
  stopWatching = onAbort(signal, (reason) => void abort(reason));
  return {
    ...iterator,
    next: () =>
      iterator.next().then(
        (step) => {
          if (step.done) detach();
          if (step.done && aborted) throw new AbortError();
          return step;
        },
        (reason) => {
          detach();
          throw reason;
        },
      ),
    return: (reason) => iterator.return(reason).finally(detach),
    throw: (reason) => iterator.throw(reason).finally(detach),
  };
}
