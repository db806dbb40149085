import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { checkDuration, checkInteger, checkOptions } from "../core/helpers/options.js";
import type { CreateRelay } from "../core/protocol/relay.js";
import type { Operator } from "../core/source.js";
import { Allowance, Refunds } from "./allowance.js";
import { operate } from "./operate.js";

/** Options for {@link rateLimit}. */
export interface RateLimitOptions {
  /** The most events in any `interval`. */
  limit: number;
  /** The length of the sliding window, in milliseconds. */
  interval: number;
}

/**
 * Lets at most `limit` events through in any `interval`. It delays requests rather than buffering
 * events, so the source does no work ahead. An allowance that goes unused does not carry over.
 *
 * With `limit: 2` and `interval: 1000`:
 *
 * ```text
 * source        rateLimit      consumer
 * |<---- ask 2 -----|<---- ask 3 -----|
 * |----- a b ------>|----- a b ------>|
 * |          (1000 ms pass)           |
 * |<---- ask 1 -----|                 |
 * |------ c ------->|------ c ------->|
 * ```
 *
 * @example
 * ```ts
 * import { forEach, from, rateLimit } from "headgate";
 *
 * const start = Date.now();
 * await forEach(from("abc").pipe(rateLimit({ limit: 2, interval: 300 })), (letter) =>
 *   console.log(letter, Date.now() - start < 250 ? "at once" : "later"),
 * );
 * // => a at once
 * // => b at once
 * // => c later
 * ```
 */
export function rateLimit<T>(options: RateLimitOptions): Operator<T, T> {
  warnOfUnknownOptions("rateLimit", options, { limit: true, interval: true });
  return operate(limiting(checkRate(options)));
}

export function checkRate(options: RateLimitOptions): RateLimitOptions {
  return {
    limit: checkInteger("limit", checkOptions(options).limit, 1),
    interval: checkDuration("interval", options.interval, 1),
  };
}

export function limiting<T>({ limit, interval }: RateLimitOptions): CreateRelay<T, T> {
  return (outlet, upstream) => {
    const refunds = new Refunds(outlet);
    const allowance = new Allowance(refunds, () => outlet.wake());
    return {
      passing: (count) => allowance.spend(count, interval),
      pull: () => upstream.askUpTo(Math.min(outlet.wanted(), limit - allowance.spent)),
      cleanUp: () => refunds.stop(),
    };
  };
}
