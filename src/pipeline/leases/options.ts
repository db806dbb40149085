import { backoff, type BackoffOptions } from "../../core/helpers/backoff.js";
import type { OptionNames } from "../../core/helpers/option-names.js";
import {
  checkDuration,
  checkLimit,
  checkOptionalFunction,
  checkOptions,
  checkTimeout,
} from "../../core/helpers/options.js";
import { quietly } from "../../core/helpers/promises.js";

/** Options that every connector to a queue service takes. */
export interface ConnectorOptions {
  /**
   * Milliseconds after which a message's lease is no longer extended, so that it comes again.
   * @defaultValue 3,600,000
   */
  maxLeaseTime?: number;
  /**
   * How transient errors are retried. `count` limits the retries in a row of each call.
   * @defaultValue from 100 ms up to 5 s with a jitter of 0.5; fetches are retried without limit,
   * and acknowledgements 10 times
   */
  retry?: BackoffOptions & { count?: number };
  /**
   * Milliseconds after which an unanswered call to the service is given up and retried. A fetch
   * that waits for messages has that wait on top.
   * @defaultValue 30,000
   */
  timeout?: number;
  /**
   * Called with each error that does not fail the stream: one that is retried, a failure to release
   * a message, or an expired lease.
   */
  onError?: (reason: unknown) => void;
}

export const CONNECTOR_OPTIONS = {
  maxLeaseTime: true,
  retry: { count: true, delay: true, maxDelay: true, jitter: true },
  timeout: true,
  onError: true,
} satisfies OptionNames<ConnectorOptions>;

/** Checked {@link ConnectorOptions}, and what the connector itself knows. */
export interface LeaseSettings {
  /** The length of a lease in milliseconds, or how to learn it once a fetch has worked. */
  readonly leaseTime: () => number;
  /** The most messages in one fetch. */
  readonly maxMessages: number;
  /** The pause after a fetch that found nothing. */
  readonly idleDelay: number;
  readonly maxLeaseTime: number;
  readonly timeout: number;
  readonly fetchRetries: number;
  readonly settleRetries: number;
  readonly delayAfter: (failures: number) => number;
  readonly onError: (reason: unknown) => void;
}

export function leaseSettings(
  options: ConnectorOptions,
  own: Pick<LeaseSettings, "leaseTime" | "maxMessages" | "idleDelay">,
): LeaseSettings {
  const { maxLeaseTime = 3_600_000, timeout = 30_000, retry = {}, onError } = checkOptions(options);
  const {
    count,
    delay = 100,
    maxDelay = Math.max(delay, 5000),
    jitter = 0.5,
  } = checkOptions(retry, "retry");
  if (count !== undefined) checkLimit("retry.count", count, 0);
  checkOptionalFunction("onError", onError);
  return {
    ...own,
    maxLeaseTime:
      maxLeaseTime === Infinity ? Infinity : checkDuration("maxLeaseTime", maxLeaseTime),
    timeout: checkTimeout("timeout", timeout, 1) ?? Infinity,
    fetchRetries: count ?? Infinity,
    settleRetries: count ?? 10,
    delayAfter: backoff({ delay, maxDelay, jitter }),
    onError: (reason) => void quietly(() => onError?.(reason)),
  };
}
