import { HeadgateError } from "../../core/helpers/errors.js";
import {
  check,
  checkOptionalFunction,
  checkOptions,
  invalidResult,
} from "../../core/helpers/options.js";
import { checkRate, type RateLimitOptions } from "../../operators/rate-limit.js";
import type { Quotas } from "./quota.js";
import type { RateLimiter, TaskRateLimit, TaskRateLimits } from "./rate-limiter.js";

/** A checked {@link TaskRateLimit}. */
export interface RateRule<T> {
  /** Its position in the option. */
  readonly position: number;
  readonly rate: RateLimitOptions;
  readonly shared?: Quotas;
  readonly weight: ((event: T) => number) | undefined;
  readonly key: ((event: T) => unknown) | undefined;
}

/** Checks the option. The limits with a key come first, and then those with the longest intervals. */
export function rateRules<T>(option: TaskRateLimits<T> = []): RateRule<T>[] {
  const rules = ([option].flat() as TaskRateLimit<T>[]).map(rateRule);
  const shared = rules.flatMap((rule) => rule.shared ?? []);
  check("rateLimit", option, new Set(shared).size === shared.length, "free of repeated limiters");
  return rules.sort((a, b) => Number(!a.key) - Number(!b.key) || b.rate.interval - a.rate.interval);
}

function rateRule<T>(option: TaskRateLimit<T>, position: number): RateRule<T> {
  const weight = checkOptionalFunction("weight", checkOptions(option, "rateLimit").weight);
  const key = checkOptionalFunction("rateLimit.key", option.key);
  // Known by shape, which holds across copies and keeps the class out of bundles that make none.
  if (!("limiter" in option || "quotas" in option))
    return { position, rate: checkRate(option), weight, key };
  const limiter: RateLimiter<T> = "limiter" in option ? option.limiter : option;
  check("rateLimit.limiter", limiter, limiter?.quotas, "made by createRateLimiter");
  const { quotas: shared } = limiter;
  return {
    position,
    rate: shared.rate,
    shared,
    weight: weight ?? limiter.weight,
    key: key ?? limiter.key,
  };
}

/** Throws for an event that could never start. */
export function weightUnder<T>({ weight: weightOf, rate }: RateRule<T>, event: T): number {
  const weight = weightOf ? weightOf(event) : 1;
  if (typeof weight !== "number" || !(weight >= 0))
    throw invalidResult("weight", "a number of at least 0", weight);
  if (weight <= rate.limit) return weight;
  const problem = `An event weighs ${weight}, which is more than the whole rate limit of ${rate.limit}`;
  throw new HeadgateError("LIMIT_EXCEEDED", problem);
}

/** The lowest of the rates that count all events alike, if there is one. */
export function eventRate(rules: readonly RateRule<never>[]): RateLimitOptions | undefined {
  const rates = rules.flatMap(({ rate, key, weight }) => (key || weight ? [] : rate));
  return rates.sort((a, b) => a.limit / a.interval - b.limit / b.interval)[0];
}
