import type { Lender } from "../buffers/lender.js";
import { invariant } from "../helpers/invariant.js";
import { noop } from "../helpers/promises.js";
import type { Ending } from "./contract.js";
import type { Link } from "./link.js";
import { type Connect, Outlet } from "./outlet.js";
import { type Consumer, NOTHING } from "./roles.js";

/** The receiving end of a subscription, which every operator, hub and sink reads through. */
export class Upstream<T> implements Consumer<T> {
  #consumer: Consumer<T> | undefined;
  #outlet: Outlet<T> | undefined;
  #owed = 0;
  #isLive = false;
  #ending: Ending | undefined;

  /** Events asked for and not yet received. */
  get owed(): number {
    return this.#owed;
  }

  /** True from {@link connect} until the source ends or is cancelled. */
  get isLive(): boolean {
    return this.#isLive;
  }

  /** See `Outlet.isReading`. */
  get isReading(): boolean {
    return this.#isLive && this.#outlet!.isReading;
  }

  /** How the source ended by itself, once it has. */
  get ending(): Ending | undefined {
    return this.#ending;
  }

  /** Connects without requesting. It may be called again once the source has ended. */
  connect(link: Link, source: Connect<T>, consumer: Consumer<T>): void {
    invariant(!this.#isLive, "an upstream has one subscription at a time");
    this.#consumer = consumer;
    this.#owed = 0;
    this.#ending = undefined;
    this.#outlet = new Outlet(link, source, this);
    this.#isLive = true;
  }

  ask(count: number): void {
    if (!this.#isLive) return;
    this.#owed += count;
    this.#outlet!.request(count);
  }

  /** Takes one event at once if the source can give it so, which costs far less than asking. */
  readOne(): T | typeof NOTHING {
    return this.#isLive ? this.#outlet!.readOne() : NOTHING;
  }

  /** Asks for as many events as it takes to be owed `total`. */
  askUpTo(total: number): void {
    if (total > this.#owed) this.ask(total - this.#owed);
  }

  /** Returns the promise of the source's clean-up, if that takes time. Sinks wait for it anyway. */
  cancel(reason: unknown): Promise<void> | undefined {
    this.#isLive = false;
    return this.#outlet?.cancel(reason);
  }

  /** Has the source fail at once with `reason`, because the consumer has broken the protocol. */
  abort(reason: unknown): void {
    if (this.#isLive) this.#outlet!.abort(reason);
  }

  /** See `Producer.windDown`. */
  windDown(reason: unknown): boolean {
    return this.#outlet?.windDown(reason) ?? false;
  }

  // What the outlet calls.

  receive(events: readonly T[], lender: Lender<T> | undefined): void {
    this.#owed -= events.length;
    this.#consumer!.receive(events, lender);
  }

  ended(ending: Ending): void {
    this.#isLive = false;
    this.#ending = ending;
    this.#consumer!.ended(ending);
  }

  maxEvents(): number {
    return this.#consumer!.maxEvents?.() ?? Infinity;
  }
}

/** Has a source that nobody will read let go of what it holds. The run waits for that. */
export function abandon<T>(link: Link, source: Connect<T>, reason: unknown): void {
  try {
    void new Outlet(link, source, { receive: noop, ended: noop }).cancel(reason);
  } catch {
    // The stream has its outcome, so a second failure has nowhere to go.
  }
}
