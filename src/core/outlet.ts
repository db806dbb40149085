import { DEFAULT_MAX_BYTES, EventBuffer } from "./event-buffer.js";
import { Link } from "./link.js";
import { invalidOption } from "./options.js";
import type { OverflowPolicy } from "./overflow.js";
import { quietly, reportUncaught } from "./promises.js";
import { COMPLETED, type Ending, type Subscriber, type Subscription } from "./protocol.js";

/**
 * The sending half of every source and operator, and the one place that keeps the protocol: it
 * counts demand, holds a surplus, orders the end behind it, bounds recursion and cleans up once.
 */
export abstract class Outlet<T> implements Subscription {
  protected readonly link: Link = Link.current ?? new Link();
  /** False once the outlet has ended or been cancelled. It may still be delivering a surplus. */
  protected open = true;
  /** Whether the subscriber has ever asked for anything. */
  protected requested = false;
  private demand = 0;
  private delivering = false;
  private ending: Ending | undefined;
  private cleanUp: Promise<void> | undefined;

  /** @param ready - Events that wait for demand. */
  constructor(
    private subscriber: Subscriber<T> | undefined,
    protected readonly ready: EventBuffer<T> = new EventBuffer(),
  ) {}

  /**
   * Called whenever something changed while the outlet is open, also re-entrantly and without
   * demand. It produces up to {@link wanted} events, or sets that in motion. It must not throw.
   */
  protected abstract pull(): void;

  /** Called once, however the outlet ends. Sinks wait for the promise that it may return. */
  protected abstract release(reason: unknown): unknown;

  /** How many more events the subscriber would accept now. */
  protected get wanted(): number {
    return this.open && !this.link.paused ? Math.max(this.demand - this.ready.length, 0) : 0;
  }

  request(count: number): void {
    if (!this.subscriber) return;
    if ((Number.isInteger(count) || count === Infinity) && count > 0) {
      this.requested = true;
      this.demand += count;
      this.drain();
    } else {
      this.abort(invalidOption("The count to request", "a positive integer or Infinity", count));
    }
  }

  cancel(reason?: unknown): Promise<void> {
    this.subscriber = undefined;
    this.close(reason);
    this.ready.clear();
    return this.cleanUp ?? Promise.resolve();
  }

  /** Delivers what demand allows, then signals the end or pulls. */
  drain(): void {
    // The frame that is delivering drains afterwards, which keeps the stack flat.
    if (this.delivering) return;
    while (this.ready.length > 0 && this.demand > 0 && !this.link.paused) {
      this.deliver(this.ready.take(this.demand, DEFAULT_MAX_BYTES));
    }
    if (!this.subscriber) return;
    if (this.link.paused) this.link.drainOnResume(this);
    if (this.open) this.pull();
    else if (this.ending && this.ready.length === 0) this.signal(this.ending);
  }

  /** Sends events. Those beyond demand wait, within the limits of `policy` if there is one. */
  protected emit(events: readonly T[], policy?: OverflowPolicy<T>): void {
    if (!this.open) return;
    const direct = this.delivering || this.ready.length > 0 ? 0 : this.wanted;
    if (events.length > direct) {
      // The surplus goes in first, ahead of anything emitted during the delivery.
      if (policy) return this.emitWithin(policy, events, direct);
      this.ready.pushAll(events, direct);
      if (direct > 0) this.deliver(events.slice(0, direct));
    } else if (events.length > 0) {
      this.deliver(events);
    }
    this.drain();
  }

  /** Completes, after the events already emitted and `last`. */
  protected end(last?: readonly T[]): void {
    this.finish(COMPLETED, last);
  }

  /** Fails, after the events already emitted and `last`. Clean-up starts at once. */
  protected fail(reason: unknown, last?: readonly T[]): void {
    this.finish({ failed: true, reason }, last);
  }

  protected finish(ending: Ending, last?: readonly T[]): void {
    if (!this.open) return;
    if (last) this.ready.pushAll(last);
    this.close(ending.reason);
    this.ending ??= ending;
    this.drain();
  }

  private emitWithin(policy: OverflowPolicy<T>, events: readonly T[], direct: number): void {
    let failure: Ending | undefined;
    try {
      policy.admit(this.ready, events, direct);
    } catch (reason) {
      failure = { failed: true, reason };
    }
    if (direct > 0 && this.subscriber) this.deliver(events.slice(0, direct));
    if (failure) this.finish(failure);
    this.drain();
  }

  private deliver(events: readonly T[]): void {
    this.demand -= events.length;
    this.delivering = true;
    try {
      this.subscriber!.next(events);
    } catch (reason) {
      if (this.subscriber) this.abort(reason);
      else reportUncaught(reason);
    }
    this.delivering = false;
  }

  /** Fails at once, because the subscriber broke the protocol. */
  private abort(reason: unknown): void {
    this.ending = { failed: true, reason };
    this.close(reason);
    this.ready.clear();
    this.drain();
  }

  private close(reason: unknown): void {
    if (!this.open) return;
    this.open = false;
    this.cleanUp = quietly(() => this.release(reason));
    if (this.cleanUp) this.link.scope.track(this.cleanUp);
  }

  private signal({ failed, reason }: Ending): void {
    const { scope } = this.link;
    if (scope.connecting > 0 && !this.requested) return scope.clock.soon(() => this.drain());
    const subscriber = this.subscriber!;
    this.subscriber = undefined;
    try {
      if (failed) subscriber.error(reason);
      else subscriber.complete();
    } catch (thrown) {
      reportUncaught(thrown);
    }
  }
}
