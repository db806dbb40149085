import { backoff, type BackoffOptions } from "../core/backoff.js";
import type { CancelTimer } from "../core/clock.js";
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

  return operate((outlet, upstream, reconnect) => {
    let failures = 0;
    let isWindingDown = false;
    /** Set while it waits to retry. */
    let cancelTimer: CancelTimer | undefined;

    const tryAgain = (): void => {
      cancelTimer = undefined;
      reconnect();
      outlet.wake();
      outlet.link.run.startListening();
    };

    const mayRetry = (reason: unknown): boolean => {
      failures++;
      return !isWindingDown && failures <= count && when(reason, failures);
    };

    return {
      receive(events, lender) {
        if (resetOnSuccess) failures = 0;
        outlet.emit(events, lender);
      },
      ended(ending) {
        if (!ending.failed || !mayRetry(ending.reason)) return outlet.end(ending);
        // `when` may have cancelled the stream.
        if (!outlet.isOpen) return;
        cancelTimer = outlet.clock.after(delayAfter(failures), () => outlet.attempt(tryAgain));
      },
      maxEvents: () => outlet.maxEvents,
      windDown(reason) {
        isWindingDown = true;
        return !cancelTimer && upstream.windDown(reason);
      },
      cleanUp: () => cancelTimer?.(),
    };
  });
}
