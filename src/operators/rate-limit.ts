import type { CancelTimer } from "../core/clock.js";
import { checkDuration, checkInteger, checkOptions } from "../core/options.js";
import type { Subscriber } from "../core/protocol.js";
import { Queue } from "../core/queue.js";
import { Relay } from "../core/relay.js";
import type { Operator } from "../core/source.js";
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
  const { limit, interval } = checkRate(options);
  return operate((subscriber) => new RateRelay(subscriber, limit, interval));
}

export function checkRate(options: RateLimitOptions): RateLimitOptions {
  return {
    limit: checkInteger("limit", checkOptions(options).limit, 1),
    interval: checkDuration("interval", options.interval, 1),
  };
}

export class RateRelay<T> extends Relay<T, T> {
  /** Each delivery has a timer that gives its allowance back. */
  private readonly refunds = new Queue<CancelTimer>();

  constructor(
    subscriber: Subscriber<T>,
    protected allowance: number,
    protected interval: number,
  ) {
    super(subscriber);
  }

  protected receive(events: readonly T[]): void {
    const count = events.length;
    this.allowance -= count;
    this.refunds.push(this.link.scope.clock.after(this.interval, () => this.refund(count)));
    this.emit(events);
  }

  protected override pull(): void {
    this.ask(Math.min(this.wanted, this.allowance) - this.outstanding);
  }

  protected override release(reason: unknown): unknown {
    for (const cancel of this.refunds.take(Infinity)) cancel();
    return this.cancelUpstream(reason);
  }

  private refund(count: number): void {
    this.refunds.shift();
    this.allowance += count;
    this.drain();
  }
}
