import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import { backgroundClock } from "../../core/helpers/clock.js";
import type { OptionNames } from "../../core/helpers/option-names.js";
import { checkOptionalFunction } from "../../core/helpers/options.js";
import { checkRate, type RateLimitOptions } from "../../operators/rate-limit.js";
import { Doorbell } from "./doorbell.js";
import { Quotas, type QuotaSharing } from "./quota.js";
import { QuotaTimer } from "./quota-timer.js";

/** A limit on the starts of tasks, for events of type `T`. */
export interface RateLimiterOptions<T = unknown> extends RateLimitOptions {
  /**
   * How much of the `limit` each attempt at an event uses, such as its tokens. An event that weighs
   * more than the whole limit fails with `LIMIT_EXCEEDED`.
   * @defaultValue 1
   */
  weight?: (event: T) => number;
  /**
   * Gives each key, such as a host, a limit of its own. Arrays match by content, and other keys as
   * in a `Map`. A task that waits for its key's limit holds no slot. The keys that have room take
   * turns, and a key is forgotten one `interval` after its last start.
   * @defaultValue one limit for all events
   */
  key?: (event: T) => unknown;
}

/** A `rateLimit` of tasks: their own limit, a shared one, or a shared one with their own weights or keys. */
export type TaskRateLimit<T = unknown> =
  | RateLimiterOptions<T>
  | RateLimiter<T>
  | { limiter: RateLimiter<T>; weight?: (event: T) => number; key?: (event: T) => unknown };

/** One {@link TaskRateLimit}, or several that must all allow an attempt. */
export type TaskRateLimits<T = unknown> = TaskRateLimit<T> | readonly TaskRateLimit<T>[];

export const TASK_RATE_OPTIONS = {
  limit: true,
  interval: true,
  weight: true,
  limiter: true,
  key: true,
  quotas: false,
} satisfies OptionNames<TaskRateLimit>;

const SHARING: QuotaSharing = {
  createDoorbell: (clock, answer) => new Doorbell(clock, answer),
  createWatch: (askAgain) => new QuotaTimer(askAgain),
};

/**
 * A limit that several streams share. See {@link createRateLimiter}.
 *
 * @example
 * ```ts
 * import { asyncMap, createRateLimiter, from, type RateLimiter, toArray } from "headgate";
 *
 * const limiter: RateLimiter = createRateLimiter({ limit: 1000, interval: 60_000 });
 * const answers = from(["a prompt"]).pipe(
 *   asyncMap(async (text) => text.length, { rateLimit: { limiter, weight: (text) => text.length } }),
 * );
 * console.log(await toArray(answers)); // => [ 8 ]
 * ```
 */
export class RateLimiter<T = unknown> {
  /** @internal */
  readonly quotas: Quotas;
  /** The `weight` that it was created with. */
  readonly weight: ((event: T) => number) | undefined;
  /** The `key` that it was created with. */
  readonly key: ((event: T) => unknown) | undefined;
  // eslint-disable-next-line no-restricted-syntax -- only a type, so that no other object passes for one
  declare private readonly brand: never;

  /** @internal */
  constructor(options: RateLimiterOptions<T>) {
    // It remembers what ended streams have spent, which must not keep a process alive.
    this.quotas = new Quotas(checkRate(options), { clock: backgroundClock }, SHARING);
    this.key = checkOptionalFunction("key", options.key);
    this.weight = checkOptionalFunction("weight", options.weight);
  }
}

/**
 * Makes a limit for several streams and pipelines to share, as their `rateLimit`. At most `limit`
 * attempts start in any `interval`, in the order in which they began to wait. A failure with a
 * `Retry-After` header pauses them all, or with a `key`, those of that key. It needs no closing.
 *
 * Its `weight` and `key` apply to every stream that gives none of its own, and streams share the
 * limit of equal keys. Attempts still count after their stream has ended, and one that is cancelled
 * while it waits frees its place. It keeps a Node process alive only while a task waits. Past about
 * 1000 starts it rounds their times up, by at most a thousandth of the interval, so that its memory
 * does not grow with `limit`.
 *
 * @example
 * ```ts
 * import { asyncMap, createRateLimiter, from, toArray } from "headgate";
 *
 * const rateLimit = createRateLimiter({ limit: 1, interval: 300 });
 * const start = Date.now();
 * const call = asyncMap(async () => (Date.now() - start < 250 ? "at once" : "later"), { rateLimit });
 * console.log(await toArray(from([1]).pipe(call))); // => [ 'at once' ]
 * console.log(await toArray(from([2]).pipe(call))); // => [ 'later' ]
 * ```
 */
export function createRateLimiter<T = unknown>(options: RateLimiterOptions<T>): RateLimiter<T> {
  warnOfUnknownOptions("createRateLimiter", options, {
    limit: true,
    interval: true,
    weight: true,
    key: true,
  });
  return new RateLimiter(options);
}
