import { giveBack, type Lender } from "../buffers/lender.js";
import { both } from "../helpers/promises.js";
import type { Ending } from "./contract.js";
import type { Link } from "./link.js";
import type { Connect, Outlet } from "./outlet.js";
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
}

/** Sets an operator up for one consumer. */
export type CreateRelay<A, B> = (
  outlet: Outlet<B>,
  upstream: Upstream<A>,
  /** Connects the source again, once it has ended. */
  reconnect: () => void,
) => Relay<A>;

/** An operator applied to `source`. */
export function relay<A, B>(source: Connect<A>, create: CreateRelay<A, B>): Connect<B> {
  return (outlet) => new Stage(source, create, outlet);
}

/** A running operator: the consumer of its upstream, and the producer of its outlet. */
class Stage<A, B> implements Consumer<A>, Producer {
  readonly #outlet: Outlet<B>;
  readonly #upstream = new Upstream<A>();
  readonly #relay: Relay<A>;

  constructor(source: Connect<A>, create: CreateRelay<A, B>, outlet: Outlet<B>) {
    const connect = (): void =>
      this.#upstream.connect(this.#relay.link ?? outlet.link, source, this);
    this.#outlet = outlet;
    this.#relay = create(outlet, this.#upstream, connect);
    connect();
  }

  receive(events: readonly A[], lender: Lender<A> | undefined): void {
    if (!this.#outlet.isOpen) return giveBack(lender, events);
    try {
      if (this.#relay.receive) this.#relay.receive(events, lender);
      else (this.#outlet as unknown as Outlet<A>).emit(events, lender);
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
    return this.#relay.maxEvents?.() ?? Infinity;
  }

  pull(): void {
    if (this.#relay.pull) this.#relay.pull();
    else this.#upstream.askUpTo(this.#outlet.wanted());
  }

  cleanUp(reason: unknown): unknown {
    return both(this.#upstream.cancel(reason), this.#relay.cleanUp?.(reason));
  }

  windDown(reason: unknown): boolean {
    return this.#relay.windDown ? this.#relay.windDown(reason) : this.#upstream.windDown(reason);
  }
}
