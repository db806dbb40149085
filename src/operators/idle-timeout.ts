import type { CancelTimer } from "../core/helpers/clock.js";
import { checkDuration } from "../core/helpers/options.js";
import { TimeoutError } from "../core/helpers/timeout-error.js";
import type { Operator } from "../core/source.js";
import { operate } from "./operate.js";

/**
 * Fails with a `TimeoutError` when the source has been silent for `timeout` milliseconds while there
 * was demand. The time that a slow consumer takes does not count. The source is cancelled with the
 * error, so `retry` after it reconnects a stream that has gone dead.
 *
 * @example
 * ```ts
 * import { from, idleTimeout, toArray } from "headgate";
 *
 * const silent = from(new Promise<string>(() => {}));
 * await toArray(silent.pipe(idleTimeout(20))).catch((error) => console.log(error.code)); // => TIMEOUT
 * ```
 */
export function idleTimeout<T>(timeout: number): Operator<T, T> {
  checkDuration("timeout", timeout, 1);
  const message = `The source was silent for ${timeout} ms while there was demand`;
  return operate((outlet, upstream) => {
    let cancelTimer: CancelTimer | undefined;
    const stopTimer = (): void => {
      cancelTimer?.();
      cancelTimer = undefined;
    };
    const expire = (): void => {
      cancelTimer = undefined;
      // Another source may have filled the buffer that they share, which pauses this one too.
      if (outlet.wanted() > 0) outlet.fail(new TimeoutError(timeout, message));
    };
    return {
      passing: stopTimer,
      pull() {
        upstream.askUpTo(outlet.wanted());
        if (outlet.wanted() === 0) stopTimer();
        else cancelTimer ??= outlet.clock.after(timeout, expire);
      },
      cleanUp: stopTimer,
    };
  });
}
