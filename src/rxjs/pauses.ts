import type { Subscriber } from "rxjs";
import { findGate, type Gate } from "../core/gate.js";
import { Pacer } from "../core/pacer.js";
import type { Waiter } from "../core/waiters.js";

/** A synchronous source's way of waiting for the gate after its subscriber. */
export class Pauses implements Waiter {
  readonly isSynchronous = true;
  readonly #subscriber: Subscriber<never>;
  readonly #gate: Gate | undefined;
  readonly #run: (pauses: Pauses) => void;
  /** Set at the first wait. From then on the source may run on microtasks, which starve timers. */
  #pacer: Pacer | undefined;

  /** @param run - Emits until {@link mustWait} says to stop, and is called again after the wait. */
  constructor(subscriber: Subscriber<never>, run: (pauses: Pauses) => void) {
    this.#subscriber = subscriber;
    this.#gate = findGate(subscriber);
    this.#run = run;
  }

  mustWait(): boolean {
    if (this.#gate === undefined || this.#gate.roomFor(this) > 0) return false;
    if (!this.#pacer) {
      this.#pacer = this.#gate.pacer ?? new Pacer(true);
      this.#subscriber.add(() => this.#gate!.forget(this));
    }
    return true;
  }

  wake(): void {
    const turn = this.#pacer!.pace(1);
    if (turn) return this.#gate!.holdUntil(turn, this);
    try {
      if (!this.#subscriber.closed) this.#run(this);
    } catch (reason) {
      this.#subscriber.error(reason);
    }
  }
}
