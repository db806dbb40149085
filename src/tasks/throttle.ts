import type { Clock } from "../core/helpers/clock.js";
import { HeadgateError } from "../core/helpers/errors.js";
import {
  check,
  checkOptionalFunction,
  checkOptions,
  invalidResult,
} from "../core/helpers/options.js";
import { checkRate, type RateLimitOptions } from "../operators/rate-limit.js";
import type { RateLimiter, TaskRateLimit } from "./rate-limiter.js";
import { StartQueue } from "./start-queue.js";

/** A checked {@link TaskRateLimit}. */
export interface RateRule<T> {
  readonly rate: RateLimitOptions;
  readonly shared?: StartQueue;
  readonly weight: ((event: T) => number) | undefined;
}

export function rateRule<T>(option: TaskRateLimit<T>): RateRule<T> {
  const weight = checkOptionalFunction("weight", checkOptions(option, "rateLimit").weight);
  // Known by shape, which holds across copies and keeps the class out of bundles that make none.
  if (!("limiter" in option || "queue" in option)) return { rate: checkRate(option), weight };
  const limiter: RateLimiter<T> = "limiter" in option ? option.limiter : option;
  check("rateLimit.limiter", limiter, limiter?.queue?.rate, "made by createRateLimiter");
  return { rate: limiter.queue.rate!, shared: limiter.queue, weight: weight ?? limiter.weight };
}

/** The rate limit of one running stream, which can be set, changed and lifted. */
export class Throttle<T> {
  readonly #own: StartQueue;
  #rule: RateRule<T> | undefined;

  constructor(rule: RateRule<T> | undefined, clock: Clock) {
    this.#own = new StartQueue(rule?.rate, clock);
    this.#rule = rule;
  }

  /** Where attempts wait, if there is a limit. */
  get queue(): StartQueue | undefined {
    return this.#rule && (this.#rule.shared ?? this.#own);
  }

  /** The limit as a number of events, which is unknown if they have weights. */
  get eventRate(): RateLimitOptions | undefined {
    return this.#rule?.weight ? undefined : this.#rule?.rate;
  }

  setRule(rule: RateRule<T> | undefined): void {
    this.#rule = rule;
    this.#own.setRate(rule?.rate);
  }

  /** Throws for an event that could never start. */
  weigh(event: T): number {
    if (!this.#rule?.weight) return 1;
    const { weight: weightOf, rate } = this.#rule;
    const weight = weightOf(event);
    if (typeof weight !== "number" || !(weight >= 0))
      throw invalidResult("weight", "a number of at least 0", weight);
    if (weight <= rate.limit) return weight;
    const problem = `An event weighs ${weight}, which is more than the whole rate limit of ${rate.limit}`;
    throw new HeadgateError("LIMIT_EXCEEDED", problem);
  }

  stop(): void {
    this.#own.stop();
  }
}
