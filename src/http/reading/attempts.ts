import { onAbort } from "../../core/helpers/abort.js";
import { HeadgateError } from "../../core/helpers/errors.js";
import { HttpStatusError } from "../../core/helpers/http-status-error.js";
import { checkOptionalFunction } from "../../core/helpers/options.js";
import { RetryRule, type RetryRuleOptions } from "../../core/helpers/retry-rule.js";
import { type Ending, failure } from "../../core/protocol/contract.js";
import type { Operator, Source } from "../../core/source.js";
import { defer } from "../../operators/defer.js";
import { mapEnding } from "../../operators/map-ending.js";
import { operate } from "../../operators/operate.js";
import { retry } from "../../operators/retry.js";

const TRANSIENT_STATUSES = [408, 429, 500, 502, 503, 504];

/** Headgate's other errors say that the response is wrong, which another request would not mend. */
const RETRIABLE_CODES = ["CLOSED", "HTTP_STATUS", "TIMEOUT", "TRUNCATED"];

/** The defaults for the retries of a file, as opposed to a stream of events. */
export const FILE_RETRIES = { count: 5, delay: 500 };

/** What one consumer has read so far, over any number of requests. */
export interface ReadProgress<T> {
  /** Failures in a row. The reading sets it to 0 when it makes progress. */
  failures: number;
  /** Makes a request that goes on from where the last one stopped. */
  attempt(): Source<T>;
  /** Has the last word on the milliseconds before the next attempt. Nothing means that there is none. */
  adjustWait?(wait: number): number | undefined;
  /** Has the last word on how the stream ends, once no attempt follows. */
  adjustEnding?(ending: Ending): Ending;
}

/** An option of {@link fetchEvents} and {@link download}. */
export interface OpenOptions {
  /**
   * Called with each response whose body is about to be read, and so not with one that is refused.
   * A promise is awaited before the first byte. A throw fails the stream, and is not retried.
   */
  onOpen?: (response: Response) => unknown;
}

/** Carries a reason past the retries, whatever it is. */
class FinalFailure extends Error {}

/** Checks `onOpen`, and gives the function that calls it within an attempt. */
export function openHook(onOpen: OpenOptions["onOpen"]): (response: Response) => Promise<void> {
  checkOptionalFunction("onOpen", onOpen);
  return async (response) => {
    try {
      await onOpen?.(response);
    } catch (cause) {
      throw new FinalFailure("onOpen failed", { cause });
    }
  };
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
    let wait: number | undefined;
    const when = async (reason: unknown): Promise<boolean> => {
      if (!isRetriable(reason)) return false;
      wait = await rule.waitAfter(reason, ++reading.failures);
      if (wait !== undefined && reading.adjustWait) wait = reading.adjustWait(wait);
      return wait !== undefined;
    };
    const byTheRule = retry<T>({
      count: Infinity,
      maxRetryAfter: Infinity,
      when,
      delay: () => wait!,
    });
    return defer(() => reading.attempt()).pipe(
      byTheRule,
      mapEnding((ending) => {
        if (ending.reason instanceof FinalFailure) return failure(ending.reason.cause);
        return reading.adjustEnding?.(ending) ?? ending;
      }),
    );
  });
  return signal ? source.pipe(failOnAbort(signal)) : source;
}

export function isRetriable(reason: unknown): boolean {
  if (reason instanceof FinalFailure) return false;
  return !(reason instanceof HeadgateError) || RETRIABLE_CODES.includes(reason.code);
}

function isTransient(reason: unknown): boolean {
  return !(reason instanceof HttpStatusError) || TRANSIENT_STATUSES.includes(reason.status);
}

function failOnAbort<T>(signal: AbortSignal): Operator<T, T> {
  return operate((outlet) => ({ cleanUp: onAbort(signal, (reason) => outlet.fail(reason)) }));
}
