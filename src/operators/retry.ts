import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { captureScope } from "../core/helpers/async-scope.js";
import type { CancelTimer } from "../core/helpers/clock.js";
import { checkBoolean, checkOptions } from "../core/helpers/options.js";
import {
  RETRY_RULE_OPTIONS,
  RetryRule,
  type RetryRuleOptions,
} from "../core/helpers/retry-rule.js";
import type { Operator } from "../core/source.js";
import { operate } from "./operate.js";

/** Options for {@link retry}. */
export interface RetryOptions extends RetryRuleOptions {
  /**
   * Whether an event resets the count and the delay, as suits a long-lived connection.
   * @defaultValue false
   */
  resetOnSuccess?: boolean;
}

/**
 * Subscribes to the source again when it fails, after a delay that doubles each time. If the error
 * has a `Retry-After` header, as an `HttpStatusError` may, it waits at least that long. Events that
 * were requested and not delivered are requested again.
 *
 * The source starts from the beginning, so events may repeat. An iterator or stream can be read
 * only once, and would fail again with the same error, so create it inside `defer`.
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
  warnOfUnknownOptions("retry", options, { ...RETRY_RULE_OPTIONS, resetOnSuccess: true });
  const { resetOnSuccess = false } = checkOptions(options);
  const rule = new RetryRule(options);
  checkBoolean("resetOnSuccess", resetOnSuccess);

  return operate((outlet, upstream, reconnect) => {
    const scope = captureScope();
    let failures = 0;
    let isWindingDown = false;
    /** Set while it waits to retry. */
    let cancelTimer: CancelTimer | undefined;

    const tryAgain = (): void => {
      cancelTimer = undefined;
      scope.runInAsyncScope(reconnect);
    };

    return {
      passing() {
        if (resetOnSuccess) failures = 0;
      },
      ended(ending) {
        if (!ending.failed || isWindingDown) return outlet.end(ending);
        // It runs only if the stream is still open, which `when` may have changed.
        outlet.waitFor(rule.waitAfter(ending.reason, ++failures), (wait) => {
          if (wait === undefined || isWindingDown) outlet.end(ending);
          else cancelTimer = outlet.clock.after(wait, () => outlet.attempt(tryAgain));
        });
      },
      windDown(reason) {
        isWindingDown = true;
        return !cancelTimer && upstream.windDown(reason);
      },
      cleanUp: () => cancelTimer?.(),
    };
  });
}
