import { backoff, type BackoffOptions } from "../../core/helpers/backoff.js";
import type { OptionNames } from "../../core/helpers/option-names.js";
import {
  checkDuration,
  checkFunction,
  checkInteger,
  checkLimit,
  checkOptions,
  checkTimeout,
} from "../../core/helpers/options.js";
import { noop, quietly } from "../../core/helpers/promises.js";

/** Options that every connector to a queue service takes. */
export interface ConnectorOptions {
  /**
   * Milliseconds after which a message's lease is no longer extended, so that it comes again.
   * `onError` is told. Leases are timed on a monotonic clock, which the system time does not affect.
   * @defaultValue 3,600,000
   */
  maxLeaseTime?: number;
  /**
   * How transient errors are retried. `count` limits the retries in a row of each call.
   * @defaultValue from 100 ms up to 5 s with a jitter of 0.5; fetches are retried without limit,
   * and acknowledgements 10 times
   */
  retry?: BackoffOptions & {
    /** The most retries in a row of one call. */
    count?: number;
  };
  /**
   * Milliseconds after which an unanswered call to the service is given up and retried. A fetch
   * that waits for messages has that wait on top. A renewal gets at most a quarter of the lease or
   * one second, whichever is longer.
   * @defaultValue 30,000
   */
  timeout?: number;
  /**
   * Called with each error that does not fail the stream: one that is retried, a failure to release
   * a message, or an expired lease.
   * @defaultValue such errors are not reported
   */
  onError?: (reason: unknown) => void;
}

/** Options for {@link leasedSource}. */
export interface LeasedSourceOptions extends ConnectorOptions {
  /**
   * The most messages in one fetch.
   * @defaultValue 1,000
   */
  maxMessages?: number;
  /**
   * Milliseconds between a fetch that found nothing and the next.
   * @defaultValue 100
   */
  pollInterval?: number;
  /**
   * Called with each error that does not fail the stream, such as one that is retried.
   * @defaultValue it goes to `console.error`
   */
  onError?: (reason: unknown) => void;
}

export const CONNECTOR_OPTIONS = {
  maxLeaseTime: true,
  retry: { count: true, delay: true, maxDelay: true, jitter: true },
  timeout: true,
  onError: true,
} satisfies OptionNames<ConnectorOptions>;

/** Checked {@link ConnectorOptions}. They hold no other name, so passing them on warns of nothing. */
export interface ConnectorSettings extends Required<ConnectorOptions> {
  /** Never throws. */
  onError: (reason: unknown) => void;
}

/** @param unheard - Gets the errors if there is no `onError`. */
export function connectorSettings(
  options: ConnectorOptions,
  unheard: (reason: unknown) => void = noop,
): ConnectorSettings {
  const {
    maxLeaseTime = 3_600_000,
    timeout = 30_000,
    retry = {},
    onError = unheard,
  } = checkOptions(options);
  const {
    count,
    delay = 100,
    maxDelay = Math.max(delay, 5000),
    jitter = 0.5,
  } = checkOptions(retry, "retry");
  if (count !== undefined) checkLimit("retry.count", count, 0);
  checkFunction("onError", onError);
  return {
    maxLeaseTime: checkTimeout("maxLeaseTime", maxLeaseTime) ?? Infinity,
    timeout: checkTimeout("timeout", timeout, 1) ?? Infinity,
    retry: { count, delay, maxDelay, jitter },
    onError: (reason) => void quietly(() => onError(reason)),
  };
}

/** Checked {@link LeasedSourceOptions}. */
export interface LeaseSettings extends Omit<ConnectorSettings, "retry"> {
  readonly maxMessages: number;
  readonly pollInterval: number;
  readonly fetchRetries: number;
  readonly settleRetries: number;
  readonly delayAfter: (failures: number) => number;
}

export function leaseSettings(options: LeasedSourceOptions): LeaseSettings {
  const { retry, ...shared } = connectorSettings(options, (reason) =>
    console.error("Error in leasedSource, which goes on:", reason),
  );
  const { maxMessages = 1000, pollInterval = 100 } = options;
  return {
    ...shared,
    maxMessages: checkInteger("maxMessages", maxMessages, 1),
    pollInterval: checkDuration("pollInterval", pollInterval),
    fetchRetries: retry.count ?? Infinity,
    settleRetries: retry.count ?? 10,
    delayAfter: backoff(retry),
  };
}
