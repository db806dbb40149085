import { onAbort } from "../../core/helpers/abort.js";
import { HeadgateError, HttpStatusError } from "../../core/helpers/errors.js";
import { RetryRule, type RetryRuleOptions } from "../../core/helpers/retry-rule.js";
import type { Operator, Source } from "../../core/source.js";
import { defer } from "../../operators/defer.js";
import { operate } from "../../operators/operate.js";
import { retry } from "../../operators/retry.js";

const TRANSIENT_STATUSES = [408, 429, 500, 502, 503, 504];

/** Headgate's other errors say that the response is wrong, which another request would not mend. */
const RETRIABLE_CODES = ["CLOSED", "HTTP_STATUS", "TIMEOUT", "TRUNCATED"];

/** What one consumer has read so far, over any number of requests. */
export interface ReadProgress<T> {
  /** Failures in a row. The reading sets it to 0 when it makes progress. */
  failures: number;
  /** Makes a request that goes on from where the last one stopped. */
  attempt(): Source<T>;
  /** Has the last word on the milliseconds before the next attempt. */
  adjustWait?(wait: number): number;
}

/** The user's rule for retries, with the defaults that suit HTTP. */
export function httpRetryRule(
  options: RetryRuleOptions,
  defaults: { count: number; delay: number },
): RetryRule {
  const { count = defaults.count, when = isTransient, maxDelay } = options;
  const { delay = Math.min(defaults.delay, maxDelay ?? Infinity) } = options;
  return new RetryRule({ ...options, count, delay, when });
}

/** Gives each consumer a reading of its own, and makes attempts at it for as long as `rule` allows. */
export function inAttempts<T>(
  start: () => ReadProgress<T>,
  rule: RetryRule,
  signal: AbortSignal | undefined,
): Source<T> {
  const source = defer(() => {
    const reading = start();
    let wait = 0;
    const when = async (reason: unknown): Promise<boolean> => {
      if (!isRetriable(reason)) return false;
      const ruled = await rule.waitAfter(reason, ++reading.failures);
      if (ruled === undefined) return false;
      wait = reading.adjustWait?.(ruled) ?? ruled;
      return true;
    };
    const byTheRule = retry<T>({
      count: Infinity,
      maxRetryAfter: Infinity,
      when,
      delay: () => wait,
    });
    return defer(() => reading.attempt()).pipe(byTheRule);
  });
  return signal ? source.pipe(failOnAbort(signal)) : source;
}

export function isRetriable(reason: unknown): boolean {
  return !(reason instanceof HeadgateError) || RETRIABLE_CODES.includes(reason.code);
}

function isTransient(reason: unknown): boolean {
  return !(reason instanceof HttpStatusError) || TRANSIENT_STATUSES.includes(reason.status);
}

function failOnAbort<T>(signal: AbortSignal): Operator<T, T> {
  return operate((outlet) => ({ cleanUp: onAbort(signal, (reason) => outlet.fail(reason)) }));
}
