import type { Link } from "./link.js";
import { type Waiter, Waiters } from "./waiters.js";

/** A Headgate consumer inside an RxJS chain, as its gate sees it. */
export interface GateKeeper {
  /** How many more events it can take now. It wakes the gate whenever that may have grown. */
  wanted(): number;
  /** Why it left, for the source's clean-up. */
  readonly reason: unknown;
  /** Lets a source share the consumer's byte limit, pacing and clean-up. */
  readonly link: Link | undefined;
}

/** How a Headgate consumer inside an RxJS chain tells sources further up that it is full. */
export class Gate implements Waiter {
  readonly #keeper: GateKeeper;
  readonly #waiters = new Waiters();
  readonly #hasRoom = (): boolean => this.#keeper.wanted() > 0;

  constructor(keeper: GateKeeper) {
    this.#keeper = keeper;
  }

  get reason(): unknown {
    return this.#keeper.reason;
  }

  get link(): Link | undefined {
    return this.#keeper.link;
  }

  /** The only way to learn how many events fit. If none do, `waiter` is woken when some may. */
  roomFor(waiter: Waiter): number {
    const room = this.#keeper.wanted();
    if (room <= 0) this.#waiters.add(waiter);
    return room;
  }

  forget(waiter: Waiter): void {
    this.#waiters.remove(waiter);
  }

  wake(): void {
    this.#waiters.wakeWhile(this.#hasRoom);
  }
}

/** The property under which a subscriber carries its gate. */
export const GATE: unique symbol = Symbol("gate");

interface ChainedSubscriber {
  [GATE]?: Gate;
  /** RxJS 7's protected link to the next operator's subscriber. Only this file reads it. */
  destination?: object;
}

/** The nearest Headgate consumer after an RxJS subscriber, if the chain reaches one. */
export function findGate(subscriber: object): Gate | undefined {
  const { [GATE]: gate, destination } = subscriber as ChainedSubscriber;
  return gate ?? (destination && findGate(destination));
}
