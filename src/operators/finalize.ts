import { warn } from "../core/diagnostics/warnings.js";
import { checkFunction, describeFailure } from "../core/helpers/options.js";
import { type Awaitable, isPromiseLike, noop } from "../core/helpers/promises.js";
import type { Operator } from "../core/source.js";
import { operate } from "./operate.js";

/**
 * Calls `callback` once, when the source has completed, failed or been cancelled, and has cleaned
 * up. The sink waits for an async `callback`. Steps after this one may still be at work.
 *
 * If `callback` fails, so does a stream that would have completed. One that has already failed or
 * been cancelled gives a `CALLBACK_FAILED` warning instead.
 *
 * @example
 * ```ts
 * import { finalize, from, take, toArray } from "headgate";
 *
 * const first = from([1, 2]).pipe(finalize(async () => console.log("closed")), take(1)); // => closed
 * console.log(await toArray(first)); // => [ 1 ]
 * ```
 */
export function finalize<T>(callback: () => unknown): Operator<T, T> {
  checkFunction("callback", callback);
  return operate((outlet, upstream) => {
    let call: { result: Awaitable<void> } | undefined;

    const failed = (reason: unknown): void => {
      if (outlet.isOpen && !upstream.ending?.failed) return outlet.fail(reason);
      const when = "after its stream had failed or been cancelled";
      warn(
        "CALLBACK_FAILED",
        `The callback of finalize failed ${when}: ${describeFailure(reason)}`,
      );
    };

    const run = (): Awaitable<void> => {
      try {
        const result = callback();
        if (isPromiseLike(result)) return Promise.resolve(result).then(noop, failed);
      } catch (reason) {
        failed(reason);
      }
    };

    const runOnce = (): Awaitable<void> => {
      if (call) return call.result;
      // Set first, because the callback may cancel the stream.
      call = { result: undefined };
      const cleanUp = upstream.cancel(outlet.reason);
      call.result = outlet.link.run.track(cleanUp ? cleanUp.then(run) : run());
      return call.result;
    };

    return {
      ended: (ending) => outlet.waitFor(runOnce(), () => outlet.end(ending)),
      cleanUp: runOnce,
    };
  });
}
