import type { CancelTimer } from "../core/clock.js";
import { checkDuration, checkInteger, checkOptions } from "../core/options.js";
import type { Outlet } from "../core/outlet.js";
import type { AllHooks } from "../core/relay.js";
import type { Operator } from "../core/source.js";
import type { Feed } from "../core/upstream.js";
import { operate } from "./operate.js";

/** Options for {@link rateLimit}. */
export interface RateLimitOptions {
  /** The most events in any `interval`. */
  limit: number;
  /** The length of the sliding window, in milliseconds. */
  interval: number;
}

/**
 * Lets at most `limit` events through in any `interval`. It holds back demand, not events, so the
 * source does no work ahead. Unused allowance is not saved up.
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
  return operate(limiting(checkRate(options)));
}

export function checkRate(options: RateLimitOptions): RateLimitOptions {
  return {
    limit: checkInteger("limit", checkOptions(options).limit, 1),
    interval: checkDuration("interval", options.interval, 1),
  };
}

/** `rate` is read afresh at each step, so that it may change. */
export function limiting<T>(
  rate: RateLimitOptions,
): (outlet: Outlet<T>, upstream: Feed) => Omit<AllHooks<T>, "ended"> {
  return (outlet, upstream) => {
    /** Each delivery has a timer that gives its allowance back. */
    const refunds = new Set<CancelTimer>();
    let spent = 0;
    return {
      next(events) {
        const count = events.length;
        const cancel = outlet.link.clock.after(rate.interval, () => {
          refunds.delete(cancel);
          spent -= count;
          outlet.drain();
        });
        refunds.add(cancel);
        spent += count;
        outlet.emit(events);
      },
      pull: () => upstream.askUpTo(Math.min(outlet.wanted(), rate.limit - spent)),
      release(reason) {
        for (const cancel of refunds) cancel();
        return upstream.cancel(reason);
      },
    };
  };
}
