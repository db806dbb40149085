import type { Subscriber } from "rxjs";
import type { Place } from "../../core/diagnostics/place.js";
import type { Waiter } from "../../core/helpers/waiters.js";
import { Gate, type GateKeeper } from "../../core/interop/gate.js";
import { HEAD_START } from "../../core/interop/head-start.js";
import type { Branches } from "./branches.js";

/** Counted for the events that are being handled, so that a few groups read 1000 ahead in all. */
const AT_WORK = 8;

/** The consumers inside all the groups of one source, as one gate, so that they share a head start. */
export class Pool implements GateKeeper {
  readonly gate: Gate = new Gate(this, HEAD_START);
  events = 0;
  bytes = 0;
  /** Only the gates at which events wait. */
  readonly #shares = new Map<Gate, PoolMember>();
  readonly #owner: Subscriber<never>;
  readonly #groups: Branches;

  constructor(owner: Subscriber<never>, groups: Branches) {
    this.#owner = owner;
    this.#groups = groups;
  }

  get isOpen(): boolean {
    return !this.#owner.closed;
  }

  get place(): Place {
    return this.#groups.place;
  }

  room(): number {
    return 0 - this.events - (this.#shares.size > 1 ? AT_WORK : 0);
  }

  waitsFor(): Iterable<Gate> {
    return this.#shares.keys();
  }

  /** `gate` may have got events. */
  count(gate: Gate): void {
    let share = this.#shares.get(gate);
    if (!share) {
      if (gate.waiting === 0) return;
      this.#shares.set(gate, (share = new PoolMember(this, gate)));
      gate.watch(share);
    }
    this.#update(share);
  }

  /** Its gate has got something done, or has closed. */
  changed(share: PoolMember): void {
    this.#update(share);
    if (share.gate.keeper.isOpen) this.gate.advanced();
    else if (this.gate.isHolding) this.#groups.wake();
    // The last of them may be left waiting after the source has ended.
    if (this.#shares.size === 0) this.gate.close();
  }

  #update(share: PoolMember): void {
    const { gate } = share;
    const { waiting } = gate;
    const bytes = waiting > 0 ? gate.bytes : 0;
    this.events += waiting - share.events;
    this.bytes += bytes - share.bytes;
    share.events = waiting;
    share.bytes = bytes;
    if (waiting > 0) return;
    this.#shares.delete(gate);
    gate.unwatch(share);
  }
}

/** What one gate adds to the pool. */
class PoolMember implements Waiter {
  readonly gate: Gate;
  events = 0;
  bytes = 0;
  readonly #pool: Pool;

  constructor(pool: Pool, gate: Gate) {
    this.#pool = pool;
    this.gate = gate;
  }

  wake(): void {
    this.#pool.changed(this);
  }
}
