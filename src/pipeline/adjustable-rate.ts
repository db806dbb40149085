import type { Subscriber } from "../core/protocol.js";
import { Queue } from "../core/queue.js";
import { type RateLimitOptions, RateRelay } from "../operators/rate-limit.js";

/** A rate limit that can be set, changed and lifted while it runs. */
export class AdjustableRate<T> extends RateRelay<T> {
  /** Events that were asked for under a more generous limit. */
  private readonly held = new Queue<T>();
  private limit = Infinity;
  /** The limit as far as `allowance` knows, which must stay finite to keep count. */
  private counted = 0;

  constructor(subscriber: Subscriber<T>) {
    super(subscriber, 0, 1);
  }

  update(rate: RateLimitOptions | undefined): void {
    this.limit = rate?.limit ?? Infinity;
    this.interval = rate?.interval ?? this.interval;
    this.allowance += (rate?.limit ?? 0) - this.counted;
    this.counted = rate?.limit ?? 0;
    this.drain();
  }

  /** Adds events that the source was not asked for. */
  insert(events: readonly T[]): void {
    this.held.pushAll(events);
    this.drain();
  }

  protected override receive(events: readonly T[]): void {
    if (this.limit === Infinity && this.held.length === 0) this.emit(events);
    else this.insert(events);
  }

  protected override pull(): void {
    const { held } = this;
    const room = this.limit === Infinity ? this.wanted : Math.min(this.wanted, this.allowance);
    if (held.length === 0) {
      if (this.upstreamEnding) this.finish(this.upstreamEnding);
      else this.ask(room - this.outstanding);
    } else if (room > 0) {
      if (this.limit === Infinity) this.emit(held.take(room));
      else super.receive(held.take(room));
    }
  }

  protected override upstreamEnded(): void {
    this.drain();
  }
}
