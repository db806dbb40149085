import { pushAll, Queue } from "../core/helpers/queue.js";
import type { Outlet } from "../core/protocol/outlet.js";
import type { Relay } from "../core/protocol/relay.js";
import type { Loop } from "../core/protocol/roles.js";
import type { Upstream } from "../core/protocol/upstream.js";
import { Allowance } from "../operators/allowance.js";
import type { Throttle } from "../tasks/throttle.js";

/** Reads no faster than a throttle's rate, which can be set, changed and lifted while it runs. */
export class AdjustableRate<T> implements Relay<T>, Loop {
  readonly #outlet: Outlet<T>;
  readonly #upstream: Upstream<T>;
  readonly #allowance: Allowance;
  /** Events that were inserted, or asked for under a more generous limit. */
  readonly #held = new Queue<T>();
  readonly #throttle: Throttle<T>;

  constructor(outlet: Outlet<T>, upstream: Upstream<T>, throttle: Throttle<T>) {
    this.#outlet = outlet;
    this.#upstream = upstream;
    this.#allowance = new Allowance(() => outlet.wake());
    this.#throttle = throttle;
  }

  update(): void {
    this.#outlet.wake();
  }

  /** Adds events that the source was not asked for. */
  insert(events: readonly T[]): void {
    pushAll(this.#held, events);
    this.#outlet.wake();
  }

  receive(events: readonly T[]): void {
    if (this.#throttle.eventRate || this.#held.length > 0) this.insert(events);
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
    const rate = this.#throttle.eventRate;
    if (rate) this.#allowance.spend(events.length, rate.interval, this.#outlet.clock);
    this.#outlet.emit(events);
    return true;
  }

  cleanUp(): void {
    this.#allowance.stop();
  }

  #room(): number {
    const limit = this.#throttle.eventRate?.limit ?? Infinity;
    return Math.min(this.#outlet.wanted(), limit - this.#allowance.spent);
  }
}
