import { DemandWindow } from "../core/demand.js";
import { EventBuffer } from "../core/event-buffer.js";
import { checkOptionalFunction, checkOptions } from "../core/options.js";
import { Outlet } from "../core/outlet.js";
import { OverflowPolicy } from "../core/overflow.js";
import { COMPLETED, type Ending, type Subscriber, type Subscription } from "../core/protocol.js";
import type { Scope } from "../core/scope.js";
import type { BranchOptions, BranchStats, DispatchTarget } from "./dispatcher.js";

/** What a branch tells its hub. */
export interface BranchOwner<B> {
  connected(scope: Scope): void;
  /** The consumer has asked for events, or taken some. */
  pulled(): void;
  left(branch: B, reason: unknown): Promise<void> | undefined;
}

/** A place at a hub. It holds events from its creation, before any consumer has connected. */
export class Branch<T, Options extends BranchOptions<T>> implements DispatchTarget<T, Options> {
  readonly window: DemandWindow;
  readonly held = new EventBuffer<T>();
  /** Set for a branch that never pauses the hub. */
  readonly policy: OverflowPolicy<T> | undefined;
  private outlet: BranchOutlet<T> | undefined;
  private ending: Ending | undefined;
  private full = false;
  private accepted = 0;
  private dropped = 0;

  constructor(
    private readonly hub: BranchOwner<Branch<T, Options>>,
    readonly options: Options,
    private readonly name: string,
  ) {
    const { selector, buffer, minDemand, maxDemand, maxBytes } = checkOptions(options);
    checkOptionalFunction("selector", selector);
    const limits = new DemandWindow(options);
    const policy = new OverflowPolicy<T>({
      ...checkOptions(buffer ?? {}, "buffer"),
      size: buffer?.size ?? limits.max,
      maxBytes: buffer?.maxBytes ?? limits.maxBytes,
      onDiscard: (events) => {
        this.dropped += events.length;
        buffer?.onDiscard?.(events);
      },
    });
    checkOptionalFunction("buffer.onDiscard", buffer?.onDiscard);
    this.policy = buffer?.overflow && policy;
    this.window = this.policy
      ? limits
      : new DemandWindow({
          minDemand,
          maxDemand: maxDemand ?? policy.size,
          maxBytes: maxBytes ?? policy.maxBytes,
        });
  }

  get room(): number {
    if (this.policy || this.ending) return Infinity;
    const { held, window } = this;
    // Once full it stays so down to minDemand, which lets the source work in bulk.
    this.full = this.full ? held.length > window.min : held.length >= window.max;
    return this.full || held.bytes >= window.maxBytes ? 0 : window.max - held.length;
  }

  get demand(): number {
    return Math.min(this.outlet?.demandNow ?? 0, this.window.max);
  }

  get connected(): boolean {
    return this.outlet !== undefined;
  }

  connect(subscriber: Subscriber<T>): Subscription {
    const outlet = (this.outlet = new BranchOutlet(subscriber, this.held, {
      pulled: () => this.hub.pulled(),
      left: (reason) => {
        this.ending ??= COMPLETED;
        return this.hub.left(this, reason);
      },
    }));
    if (this.ending) outlet.conclude(this.ending);
    else outlet.scope.onStart(() => this.hub.connected(outlet.scope));
    return outlet;
  }

  send(events: readonly T[]): void {
    const { selector } = this.options;
    if (!selector) return this.accept(events);
    const selected: T[] = [];
    try {
      for (let i = 0; i < events.length && !this.ending; i++) {
        if (selector(events[i])) selected.push(events[i]);
      }
    } catch (reason) {
      this.accept(selected);
      return this.end({ failed: true, reason });
    }
    this.accept(selected);
  }

  /** Ends the branch, after the events that it holds. */
  end(ending: Ending): void {
    this.ending ??= ending;
    this.outlet?.conclude(this.ending);
  }

  stats(blocking: boolean): BranchStats {
    const { name, connected, demand, dropped } = this;
    const buffered = this.held.length;
    const delivered = this.accepted - buffered - dropped;
    return { name, connected, blocking, buffered, demand, delivered, dropped };
  }

  private accept(events: readonly T[]): void {
    if (this.ending || events.length === 0) return;
    this.accepted += events.length;
    if (this.outlet) return this.outlet.push(events, this.policy);
    try {
      if (this.policy) this.policy.admit(this.held, events);
      else this.held.pushAll(events);
    } catch (reason) {
      this.end({ failed: true, reason });
    }
  }
}

class BranchOutlet<T> extends Outlet<T> {
  readonly scope = this.link.scope;

  constructor(
    subscriber: Subscriber<T>,
    held: EventBuffer<T>,
    private readonly owner: { pulled(): void; left(reason: unknown): unknown },
  ) {
    super(subscriber, held);
  }

  get demandNow(): number {
    return this.wanted;
  }

  push(events: readonly T[], policy: OverflowPolicy<T> | undefined): void {
    this.emit(events, policy);
  }

  conclude(ending: Ending): void {
    this.finish(ending);
  }

  protected pull(): void {
    if (this.requested) this.owner.pulled();
  }

  protected release(reason: unknown): unknown {
    return this.owner.left(reason);
  }
}
