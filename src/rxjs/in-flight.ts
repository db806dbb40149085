import type { Subscriber } from "rxjs";
import { Gate, type GateKeeper } from "../core/gate.js";
import { Headroom } from "./headroom.js";
import { type AwaitedInput, type Awaiter, isExcused } from "./waits.js";

/**
 * The gate of an operator that holds each event for a while. The next consumer looks idle until the
 * first of them arrives, so this counts those on their way together with those that wait there.
 */
export class InFlight implements GateKeeper, Awaiter, AwaitedInput {
  readonly gate = new Gate(this);
  readonly gates = [this.gate];
  readonly awaiter = this;
  readonly isAwaited = true;
  readonly canFill = false;
  readonly nextGate: Gate;
  readonly #subscriber: Subscriber<never>;
  readonly #headroom = new Headroom();
  #count = 0;

  constructor(subscriber: Subscriber<never>, nextGate: Gate) {
    this.nextGate = nextGate;
    this.#subscriber = subscriber;
    subscriber.add(() => this.gate.close());
  }

  wanted(): number {
    if (this.#subscriber.closed) return Infinity;
    const waiting = Math.max(-this.nextGate.roomFor(this.gate), 0);
    const room = this.#headroom.events - waiting - (isExcused(this) ? 0 : this.#count);
    if (room > 0 || !this.nextGate.canFill) return Math.max(room, 1);
    // Waiting for its queue to empty would leave the consumer idle for a whole delay.
    if (waiting > 0) this.nextGate.watch(this.gate);
    return room;
  }

  /** An event has come in. */
  note(value: unknown): void {
    this.#headroom.note(value);
    this.#count++;
  }

  left(): void {
    this.#count--;
    this.gate.wake();
  }
}
