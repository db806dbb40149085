import type { Subscriber } from "rxjs";
import { delivering } from "../core/interop/deliveries.js";
import type { Gate } from "../core/interop/gate.js";
import { NO_HEAD_START } from "../core/interop/head-start.js";
import { Mark } from "../core/interop/mark.js";
import type { Valve } from "../core/interop/valve.js";
import type { Waiting } from "../core/interop/waits.js";
import { valveBefore } from "./pausing.js";

/** An operator that goes on with the events that it holds. It does not throw. */
export interface Resumable {
  resume(): void;
}

/**
 * The events that a head start has let into an operator may grow further down. So they too wait for
 * a later consumer, once they have used up a head start on that one. The events of a source that
 * cannot pause go on as in RxJS.
 */
export class Outflow implements Waiting {
  readonly #gate: Gate;
  readonly #subscriber: Subscriber<never>;
  readonly #next: Mark;
  readonly #operator: Resumable;
  #valve: Valve | undefined;

  /** @param gate - That of the operator itself. */
  constructor(gate: Gate, subscriber: Subscriber<never>, next: Mark, operator: Resumable) {
    this.#gate = gate;
    this.#subscriber = subscriber;
    this.#next = next;
    this.#operator = operator;
  }

  get isWaiting(): boolean {
    return this.#valve !== undefined && this.#valve.isWaiting;
  }

  mustWait(): boolean {
    if (!this.#gate.hasSource) return false;
    return (this.#valve ??= this.#createValve()).mustWait();
  }

  waitsFor(): Waiting[] {
    return this.#valve ? [this.#valve] : [];
  }

  #createValve(): Valve {
    const mark = new Mark(this.#next, "holding");
    // The operator's own source waits for it, so it can be part of a deadlock.
    mark.isAwaitable = true;
    return valveBefore(mark, this.#subscriber, NO_HEAD_START, () => {
      if (!this.#subscriber.closed) delivering(() => this.#operator.resume());
    });
  }
}
