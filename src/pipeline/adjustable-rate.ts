import { pushAll, Queue } from "../core/helpers/queue.js";
import type { Outlet } from "../core/protocol/outlet.js";
import type { Relay } from "../core/protocol/relay.js";
import type { Loop } from "../core/protocol/roles.js";
import type { Upstream } from "../core/protocol/upstream.js";
import { Allowance, Refunds } from "../operators/allowance.js";
import type { RateLimitOptions } from "../operators/rate-limit.js";

/** Reads no faster than a rate, which can be set, changed and lifted while it runs. */
export class AdjustableRate<T> implements Relay<T>, Loop {
  readonly #outlet: Outlet<T>;
  readonly #upstream: Upstream<T>;
  readonly #refunds: Refunds;
  readonly #allowance: Allowance;
  /** Events that were inserted, or asked for under a more generous limit. */
  readonly #held = new Queue<T>();
  #rate: RateLimitOptions | undefined;

  constructor(outlet: Outlet<T>, upstream: Upstream<T>, rate: RateLimitOptions | undefined) {
    this.#outlet = outlet;
    this.#upstream = upstream;
    this.#refunds = new Refunds(outlet);
    this.#allowance = new Allowance(this.#refunds, () => outlet.wake());
    this.#rate = rate;
  }

  setRate(rate: RateLimitOptions | undefined): void {
    this.#rate = rate;
    this.#outlet.wake();
  }

  /** Adds events that the source was not asked for. */
  insert(events: readonly T[]): void {
    pushAll(this.#held, events);
    this.#outlet.wake();
  }

  receive(events: readonly T[]): void {
    if (this.#rate || this.#held.length > 0) this.insert(events);
    else this.#outlet.emit(events);
  }

  ended(): void {
    this.#outlet.wake();
  }

  pull(): void {
    if (!this.#outlet.runLoop(this) || this.#held.length > 0) return;
    const { ending } = this.#upstream;
    if (ending) this.#outlet.end(ending);
    else this.#upstream.askUpTo(this.#room());
  }

  advance(): boolean {
    if (this.#held.length === 0 || this.#room() <= 0) return false;
    const events = this.#held.take(this.#room());
    if (this.#rate) this.#allowance.spend(events.length, this.#rate.interval);
    this.#outlet.emit(events);
    return true;
  }

  cleanUp(): void {
    this.#refunds.stop();
  }

  #room(): number {
    const limit = this.#rate?.limit ?? Infinity;
    return Math.min(this.#outlet.wanted(), limit - this.#allowance.spent);
  }
}
