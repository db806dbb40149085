import { backoff, type BackoffOptions } from "../core/backoff.js";
import type { CancelTimer } from "../core/clock.js";
import { checkBoolean, checkFunction, checkLimit, checkOptions } from "../core/options.js";
import type { Connectable, Ending, Subscriber } from "../core/protocol.js";
import { Relay } from "../core/relay.js";
import type { Operator } from "../core/source.js";
import { operate } from "./operate.js";

/** Options for {@link retry}. */
export interface RetryOptions extends BackoffOptions {
  /**
   * The most retries, after which the last error is passed on.
   * @defaultValue 3
   */
  count?: number;
  /**
   * Whether an error is worth a retry. `failures` counts from 1.
   * @defaultValue every error is
   */
  when?: (reason: unknown, failures: number) => boolean;
  /**
   * Whether an event resets the count and the delay, as suits a long-lived connection.
   * @defaultValue false
   */
  resetOnSuccess?: boolean;
}

/**
 * Subscribes to the source again when it fails, after a delay that doubles. Unmet demand carries
 * over.
 *
 * The source starts afresh, so events may repeat. An iterator or stream can be read only once, and
 * fails again with the same error: create it inside `defer`.
 *
 * @example
 * ```ts
 * import { defer, retry, toArray } from "headgate";
 *
 * let attempts = 0;
 * const flaky = defer(() => {
 *   if (++attempts < 3) throw new Error("not yet");
 *   return [`attempt ${attempts}`];
 * });
 * console.log(await toArray(flaky.pipe(retry({ count: 2, delay: 10 })))); // => [ 'attempt 3' ]
 * ```
 */
export function retry<T>(options: RetryOptions = {}): Operator<T, T> {
  const { count = 3, when = () => true, resetOnSuccess = false } = checkOptions(options);
  checkLimit("count", count, 0);
  checkFunction("when", when);
  checkBoolean("resetOnSuccess", resetOnSuccess);
  const delayAfter = backoff(options);
  const nextDelay: NextDelay = (reason, failures) =>
    failures <= count && when(reason, failures) ? delayAfter(failures) : undefined;
  return operate((subscriber) => new RetryRelay(subscriber, nextDelay, resetOnSuccess));
}

/** The wait before the next attempt, or `undefined` to give up. */
type NextDelay = (reason: unknown, failures: number) => number | undefined;

class RetryRelay<T> extends Relay<T, T> {
  private source!: Connectable<T>;
  private failures = 0;
  private cancelTimer: CancelTimer | undefined;

  constructor(
    subscriber: Subscriber<T>,
    private readonly nextDelay: NextDelay,
    private readonly resetOnSuccess: boolean,
  ) {
    super(subscriber);
  }

  override attach(source: Connectable<T>): this {
    this.source = source;
    return super.attach(source);
  }

  protected receive(events: readonly T[]): void {
    if (this.resetOnSuccess) this.failures = 0;
    this.emit(events);
  }

  protected override upstreamEnded(ending: Ending): void {
    const delay = ending.failed ? this.nextDelay(ending.reason, ++this.failures) : undefined;
    if (delay === undefined) return this.finish(ending);
    if (this.open) this.cancelTimer = this.link.scope.clock.after(delay, () => this.reconnect());
  }

  protected override release(reason: unknown): unknown {
    this.cancelTimer?.();
    return this.cancelUpstream(reason);
  }

  private reconnect(): void {
    this.outstanding = 0;
    try {
      this.attach(this.source);
    } catch (reason) {
      return this.fail(reason);
    }
    this.drain();
    this.link.scope.start();
  }
}
