import type { Subscriber } from "rxjs";
import { Queue } from "../core/helpers/queue.js";
import type { Gate } from "../core/interop/gate.js";
import { HEAD_START_EVENTS } from "../core/interop/head-start.js";
import type { Mark } from "../core/interop/mark.js";
import { COMPLETED, type Ending, failure } from "../core/protocol/contract.js";
import type { Signals } from "./operator-subscriber.js";
import { Outflow, type Resumable } from "./outflow.js";

/** Passes on the events whose delay is over, and then the ending. */
export class DueEvents<T> implements Signals<T>, Resumable {
  readonly outflow: Outflow;
  readonly #subscriber: Subscriber<T>;
  readonly #gate: Gate;
  readonly #events = new Queue<T>();
  #ending: Ending | undefined;

  /** @param gate - That of the operator that has delayed them. */
  constructor(gate: Gate, subscriber: Subscriber<T>, next: Mark) {
    this.#subscriber = subscriber;
    this.#gate = gate;
    this.outflow = new Outflow(gate, subscriber, next, this);
  }

  get length(): number {
    return this.#events.length;
  }

  next(event: T): void {
    this.#events.push(event);
    this.#pass();
  }

  error(reason: unknown): void {
    this.#ending = failure(reason);
    this.#pass();
  }

  complete(): void {
    this.#ending = COMPLETED;
    this.#pass();
  }

  resume(): void {
    this.#pass();
    this.#gate.advanced();
  }

  #pass(): void {
    const subscriber = this.#subscriber;
    while (this.length > 0 && !subscriber.closed) {
      // This queue has no limit or warning, so any more must go to the consumer's.
      if (this.length <= HEAD_START_EVENTS + 1 && this.outflow.mustWait()) return;
      subscriber.next(this.#events.shift());
    }
    if (this.#ending?.failed) subscriber.error(this.#ending.reason);
    else if (this.#ending) subscriber.complete();
  }
}
