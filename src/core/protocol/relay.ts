import { giveBack, type Lender } from "../buffers/lender.js";
import { both } from "../helpers/promises.js";
import type { Ending } from "./contract.js";
import type { Link } from "./link.js";
import type { Connect, Outlet } from "./outlet.js";
import type { Claim } from "./plan.js";
import type { Consumer, Producer } from "./roles.js";
import { Upstream } from "./upstream.js";

/**
 * What an operator does between its upstream and its outlet. Without a hook, events, the end and
 * demand pass through. A throw from `receive` or `ended` fails the outlet, and the upstream is
 * cancelled before `cleanUp`.
 */
export interface Relay<A> extends Partial<Consumer<A>>, Omit<Producer, "read"> {
  /** For an operator with a buffer, the link that it pauses. */
  readonly link?: Link;
  /** In place of `receive`: hears of events that pass through, whose lender and limit then do too. */
  passing?(count: number): void;
}

/** Sets an operator up for one consumer. */
export type CreateRelay<A, B> = (
  outlet: Outlet<B>,
  upstream: Upstream<A>,
  /** Connects the source again, or `another` in its place. After a cancellation, it closes that. */
  reconnect: (another?: Connect<A>) => void,
) => Relay<A>;

/** An operator applied to `source`, on which it keeps `claim` for as long as it may read it. */
export function relay<A, B>(
  source: Connect<A>,
  create: CreateRelay<A, B>,
  claim?: Claim,
): Connect<B> {
  return (outlet) => new Stage(source, create, outlet, claim);
}

/** A running operator: the consumer of its upstream, and the producer of its outlet. */
class Stage<A, B> implements Consumer<A>, Producer {
  readonly #outlet: Outlet<B>;
  readonly #upstream = new Upstream<A>();
  readonly #relay: Relay<A>;
  #release: ReturnType<Claim> | undefined;

  constructor(
    source: Connect<A>,
    create: CreateRelay<A, B>,
    outlet: Outlet<B>,
    claim: Claim | undefined,
  ) {
    this.#outlet = outlet;
    this.#relay = create(outlet, this.#upstream, (another) => {
      if (another) this.#releaseClaim(undefined);
      this.#reconnect(another ?? source);
    });
    this.#upstream.connect(this.#relay.link ?? outlet.link, source, this);
    this.#release = claim?.();
  }

  receive(events: readonly A[], lender: Lender<A> | undefined): void {
    if (!this.#outlet.isOpen) return giveBack(lender, events);
    try {
      if (this.#relay.receive) return this.#relay.receive(events, lender);
      this.#relay.passing?.(events.length);
      (this.#outlet as unknown as Outlet<A>).emit(events, lender);
    } catch (reason) {
      this.#outlet.fail(reason);
    }
  }

  ended(ending: Ending): void {
    if (!this.#outlet.isOpen) return;
    try {
      if (this.#relay.ended) this.#relay.ended(ending);
      else this.#outlet.end(ending);
    } catch (reason) {
      this.#outlet.fail(reason);
    }
  }

  maxEvents(): number {
    return this.#relay.maxEvents?.() ?? (this.#relay.receive ? Infinity : this.#outlet.maxEvents);
  }

  pull(): void {
    if (this.#relay.pull) this.#relay.pull();
    else this.#upstream.askUpTo(this.#outlet.wanted());
  }

  cleanUp(reason: unknown): unknown {
    const cancelled = this.#upstream.cancel(reason);
    this.#releaseClaim(reason);
    return both(cancelled, this.#relay.cleanUp?.(reason));
  }

  windDown(reason: unknown): boolean {
    return this.#relay.windDown ? this.#relay.windDown(reason) : this.#upstream.windDown(reason);
  }

  #reconnect(source: Connect<A>): void {
    const outlet = this.#outlet;
    void this.#upstream.cancel(undefined);
    this.#upstream.connect(this.#relay.link ?? outlet.link, source, this);
    if (!outlet.isOpen) return void this.#upstream.cancel(outlet.reason);
    outlet.wake();
    outlet.link.run.startListening();
  }

  #releaseClaim(reason: unknown): void {
    const release = this.#release;
    this.#release = undefined;
    release?.(this.#outlet.link, reason);
  }
}
