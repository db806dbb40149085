import { backoff, type BackoffOptions } from "./backoff.js";
import { MAX_DELAY } from "./limits.js";
import type { OptionNames } from "./option-names.js";
import { checkFunction, checkLimit, invalidResult } from "./options.js";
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
}

export const RETRY_RULE_OPTIONS = {
  count: true,
  when: true,
  delay: true,
  maxDelay: true,
  jitter: true,
} satisfies OptionNames<RetryRuleOptions>;

/** Checked {@link RetryRuleOptions}. */
export class RetryRule {
  readonly #count: number;
  readonly #when: Required<RetryRuleOptions>["when"];
  readonly #delay: (reason: unknown, failures: number) => number;

  constructor({ count = 3, when = () => true, delay, maxDelay, jitter }: RetryRuleOptions) {
    this.#count = checkLimit("count", count, 0);
    this.#when = checkFunction("when", when);
    const doubling = backoff({ delay: isFunction(delay) ? 0 : delay, maxDelay, jitter });
    this.#delay = isFunction(delay) ? delay : (_, failures) => doubling(failures);
  }

  /** Milliseconds until the retry of a failure, or nothing if there is to be none. It may throw. */
  waitAfter(reason: unknown, failures: number): Awaitable<number | undefined> {
    if (failures > this.#count) return undefined;
    const when = this.#when;
    const verdict = when(reason, failures);
    const decide = (isWorthIt: boolean): number | undefined =>
      isWorthIt ? this.#wait(reason, failures) : undefined;
    return isPromiseLike<boolean>(verdict)
      ? Promise.resolve(verdict).then(decide)
      : decide(verdict);
  }

  #wait(reason: unknown, failures: number): number {
    const delay = this.#delay;
    const wait = delay(reason, failures);
    if (typeof wait !== "number" || !(wait >= 0 && wait <= MAX_DELAY))
      throw invalidResult("delay", `from 0 to ${MAX_DELAY} milliseconds`, wait);
    return Math.max(wait, retryAfter(reason) ?? 0);
  }
}

interface HttpRefusal {
  headers?: Headers | Record<string, unknown>;
  response?: HttpRefusal;
}

/**
 * The milliseconds that a `Retry-After` header asks for. Clients keep the headers on the error or on
 * its `response`, as `Headers` or as a plain object.
 */
export function retryAfter(reason: unknown): number | undefined {
  const refusal = reason as HttpRefusal | null | undefined;
  const headers = refusal?.headers ?? refusal?.response?.headers;
  const value = has<Headers>(headers, "get")
    ? headers.get("retry-after")
    : (headers?.["retry-after"] ?? headers?.["Retry-After"]);
  const text = String(value ?? "").trim();
  const wait = /^\d+(\.\d+)?$/.test(text) ? Number(text) * 1000 : httpDate(text) - Date.now();
  return Number.isNaN(wait) ? undefined : Math.min(Math.max(wait, 0), MAX_DELAY);
}

/** Each of HTTP's three forms starts with a weekday and is in GMT, though the oldest does not say so. */
function httpDate(text: string): number {
  return /^[a-z]{3}/i.test(text) ? Date.parse(text.endsWith("GMT") ? text : `${text} GMT`) : NaN;
}
