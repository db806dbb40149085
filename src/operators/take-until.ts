import { onAbort } from "../core/helpers/abort.js";
import { check } from "../core/helpers/options.js";
import { isPromiseLike } from "../core/helpers/promises.js";
import { has } from "../core/helpers/shapes.js";
import { COMPLETED, type Ending, failure } from "../core/protocol/contract.js";
import type { Operator } from "../core/source.js";
import { operate } from "./operate.js";

/**
 * Stops a stream gracefully. When the signal aborts or the promise resolves, it cancels the source
 * and completes, so the steps after it finish their tasks and emit their last batch. A sink's
 * `signal` would drop those. A promise that rejects fails the stream.
 *
 * Put it straight after the source: as with `take`, events that earlier steps hold are dropped.
 *
 * @example
 * ```ts
 * import { batch, channel, takeUntil, toArray } from "headgate";
 *
 * const stop = new AbortController();
 * const rows = channel<number>();
 * const saved = toArray(rows.pipe(takeUntil(stop.signal), batch({ size: 2 })));
 * for (const row of [1, 2, 3]) await rows.send(row);
 * stop.abort();
 * console.log(await saved); // => [ [ 1, 2 ], [ 3 ] ]
 * ```
 */
export function takeUntil<T>(stop: AbortSignal | PromiseLike<unknown>): Operator<T, T> {
  const isSignal = has<AbortSignal>(stop, "addEventListener") && typeof stop.aborted === "boolean";
  check("stop", stop, isSignal || isPromiseLike(stop), "an AbortSignal or a promise");
  const signal = isSignal ? stop : signalOf(stop as PromiseLike<unknown>);
  const endingOf = (reason: unknown): Ending =>
    isSignal ? { failed: false, reason } : (reason as Ending);

  return operate((outlet, upstream) => ({
    cleanUp: onAbort(signal, (reason) => {
      const ending = endingOf(reason);
      // Where the source's own code stops it, the chunk that it is making would be lost.
      if (!ending.failed && upstream.isReading && upstream.windDown(ending.reason)) return;
      outlet.end(ending);
    }),
  }));
}

/** One signal for each promise, whose own reactions could never be removed. */
const signals = new WeakMap<object, AbortSignal>();

/** A signal that aborts when `promise` settles, with an `Ending` as its reason. */
function signalOf(promise: PromiseLike<unknown>): AbortSignal {
  if (!signals.has(promise)) {
    const controller = new AbortController();
    signals.set(promise, controller.signal);
    Promise.resolve(promise).then(
      () => controller.abort(COMPLETED),
      (reason) => controller.abort(failure(reason)),
    );
  }
  return signals.get(promise)!;
}
