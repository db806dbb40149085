import { backoff, type BackoffOptions } from "./backoff.js";
import { MAX_DELAY } from "./limits.js";
import type { OptionNames } from "./option-names.js";
import { checkFunction, checkLimit, checkTimeout, invalidResult } from "./options.js";
import { type Awaitable, isFunction, isPromiseLike } from "./promises.js";
import { has } from "./shapes.js";

/** Which failures are tried again, and after how long. */
export interface RetryRuleOptions extends Omit<BackoffOptions, "delay"> {
  /**
   * The most retries, after which the last error is passed on.
   * @defaultValue 3
   */
  count?: number;
  /**
   * Whether an error is worth a retry. `failures` counts from 1. A promise is awaited.
   * @defaultValue every error is retried
   */
  when?: (reason: unknown, failures: number) => Awaitable<boolean>;
  /**
   * Milliseconds before the first retry, which double for each further one. A function gives each
   * wait itself, and `maxDelay` and `jitter` then do not apply. Either way, the wait is at least what
   * a `Retry-After` header on the error asks for.
   * @defaultValue 100
   */
  delay?: number | ((reason: unknown, failures: number) => number);
  /**
   * The longest `Retry-After` that is obeyed, in milliseconds. An error that asks for more is passed on
   * at once, and pauses no rate limit.
   * @defaultValue 24 hours
   */
  maxRetryAfter?: number;
}

const DEFAULT_MAX_RETRY_AFTER = 86_400_000;

export const RETRY_RULE_OPTIONS = {
  count: true,
  when: true,
  delay: true,
  maxDelay: true,
  jitter: true,
  maxRetryAfter: true,
} satisfies OptionNames<RetryRuleOptions>;

/** Checked {@link RetryRuleOptions}. */
export class RetryRule {
  readonly maxRetryAfter: number;
  readonly #count: number;
  readonly #when: Required<RetryRuleOptions>["when"];
  readonly #delay: (reason: unknown, failures: number) => number;

  constructor(options: RetryRuleOptions) {
    const { count = 3, when = () => true, delay, maxDelay, jitter } = options;
    const { maxRetryAfter = DEFAULT_MAX_RETRY_AFTER } = options;
    this.maxRetryAfter = checkTimeout("maxRetryAfter", maxRetryAfter) ?? Infinity;
    this.#count = checkLimit("count", count, 0);
    this.#when = checkFunction("when", when);
    const doubling = backoff({ delay: isFunction(delay) ? 0 : delay, maxDelay, jitter });
    this.#delay = isFunction(delay) ? delay : (_, failures) => doubling(failures);
  }

  /** Milliseconds until the retry of a failure, or nothing if there is to be none. It may throw. */
  waitAfter(reason: unknown, failures: number): Awaitable<number | undefined> {
    if (failures > this.#count) return undefined;
    const least = retryAfter(reason, this.maxRetryAfter);
    if (least === undefined) return undefined;
    const when = this.#when;
    const verdict = when(reason, failures);
    const decide = (isWorthIt: boolean): number | undefined =>
      isWorthIt ? Math.max(this.#wait(reason, failures), least) : undefined;
    return isPromiseLike<boolean>(verdict)
      ? Promise.resolve(verdict).then(decide)
      : decide(verdict);
  }

  #wait(reason: unknown, failures: number): number {
    const delay = this.#delay;
    const wait = delay(reason, failures);
    if (typeof wait !== "number" || !(wait >= 0 && wait <= MAX_DELAY))
      throw invalidResult("delay", `from 0 to ${MAX_DELAY} milliseconds`, wait);
    return wait;
  }
}

interface HttpRefusal {
  headers?: Headers | Record<string, unknown>;
  response?: HttpRefusal;
}

/**
 * The milliseconds that a `Retry-After` header asks for, 0 without one, and nothing if it asks for more
 * than `max`. Clients keep the headers on the error or on its `response`, as `Headers` or as a plain
 * object.
 */
export function retryAfter(reason: unknown, max = DEFAULT_MAX_RETRY_AFTER): number | undefined {
  const text = retryAfterHeader(reason as HttpRefusal | null | undefined);
  const wait = /^\d+(\.\d+)?$/.test(text) ? Number(text) * 1000 : httpDate(text) - Date.now();
  return wait > max ? undefined : Math.min(Math.max(wait || 0, 0), MAX_DELAY);
}

function retryAfterHeader(refusal: HttpRefusal | null | undefined): string {
  try {
    const headers = refusal?.headers ?? refusal?.response?.headers;
    const value = has<Headers>(headers, "get")
      ? headers.get("retry-after")
      : (headers?.["retry-after"] ?? headers?.["Retry-After"]);
    return String(value ?? "").trim();
  } catch {
    // A getter of the error has failed, which must not take the place of the error itself.
    return "";
  }
}

/** Each of HTTP's three forms starts with a weekday and is in GMT, though the oldest does not say so. */
function httpDate(text: string): number {
  return /^[a-z]{3}/i.test(text) ? Date.parse(text.endsWith("GMT") ? text : `${text} GMT`) : NaN;
}
