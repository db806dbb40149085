import { backoff, type BackoffOptions } from "../core/backoff.js";
import type { CancelTimer } from "../core/clock.js";
import { startListening } from "../core/link.js";
import { checkBoolean, checkFunction, checkLimit, checkOptions } from "../core/options.js";
import type { Operator } from "../core/source.js";
import { operate } from "./operate.js";

/** Options for {@link retry}. */
export interface RetryOptions extends BackoffOptions {
  /**
   * The most retries, after which the last error is passed on.
   * @defaultValue 3
   */
  count?: number;
  /**
   * Whether an error is worth a retry. `failures` counts from 1.
   * @defaultValue every error is
   */
  when?: (reason: unknown, failures: number) => boolean;
  /**
   * Whether an event resets the count and the delay, as suits a long-lived connection.
   * @defaultValue false
   */
  resetOnSuccess?: boolean;
}

/**
 * Subscribes to the source again when it fails, after a delay that doubles. Unmet demand carries
 * over.
 *
 * The source starts afresh, so events may repeat. An iterator or stream can be read only once, and
 * fails again with the same error: create it inside `defer`.
 *
 * @example
 * ```ts
 * import { defer, retry, toArray } from "headgate";
 *
 * let attempts = 0;
 * const flaky = defer(() => {
 *   if (++attempts < 3) throw new Error("not yet");
 *   return [`attempt ${attempts}`];
 * });
 * console.log(await toArray(flaky.pipe(retry({ count: 2, delay: 10 })))); // => [ 'attempt 3' ]
 * ```
 */
export function retry<T>(options: RetryOptions = {}): Operator<T, T> {
  const { count = 3, when = () => true, resetOnSuccess = false } = checkOptions(options);
  checkLimit("count", count, 0);
  checkFunction("when", when);
  checkBoolean("resetOnSuccess", resetOnSuccess);
  const delayAfter = backoff(options);

  return operate((outlet, upstream, source) => {
    const { link } = outlet;
    let failures = 0;
    let cancelTimer: CancelTimer | undefined;

    const reconnect = (): void => {
      upstream.owed = 0;
      upstream.connect(link, source);
      outlet.drain();
      startListening(link);
    };

    return {
      next(events) {
        if (resetOnSuccess) failures = 0;
        outlet.emit(events);
      },
      ended(ending) {
        if (!(ending.failed && ++failures <= count && when(ending.reason, failures))) {
          outlet.end(ending);
        } else if (outlet.open) {
          cancelTimer = link.clock.after(delayAfter(failures), () => outlet.try(reconnect));
        }
      },
      release(reason) {
        cancelTimer?.();
        return upstream.cancel(reason);
      },
    };
  });
}
