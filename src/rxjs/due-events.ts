import type { Subscriber } from "rxjs";
import { delivering } from "../core/chain/deliveries.js";
import type { Gate } from "../core/chain/gate.js";
import { HEAD_START_EVENTS, NO_HEAD_START } from "../core/chain/head-start.js";
import { Mark } from "../core/chain/mark.js";
import { type PausableSource, Valve } from "../core/chain/valve.js";
import { COMPLETED, type Ending, failure } from "../core/protocol.js";
import { Queue } from "../core/queue.js";
import type { Signals } from "./operator-subscriber.js";

/** What the events of {@link DueEvents} have come from. */
export interface Delayer {
  readonly gate: Gate;
  /** Some that waited have left. */
  changed(): void;
}

/**
 * Passes on the events whose delay is over. They were let in before the next consumer could weigh
 * them, so they wait here once its head start is used up. Those of a source that cannot pause must
 * reach its buffer instead, which limits them and warns.
 */
export class DueEvents<T> implements Signals<T>, PausableSource {
  readonly #subscriber: Subscriber<T>;
  readonly #next: Mark;
  readonly #delayer: Delayer;
  readonly #events = new Queue<T>();
  #valve: Valve | undefined;
  #ending: Ending | undefined;

  constructor(subscriber: Subscriber<T>, next: Mark, delayer: Delayer) {
    this.#subscriber = subscriber;
    this.#delayer = delayer;
    this.#next = next;
  }

  get length(): number {
    return this.#events.length;
  }

  /** Set while they wait. */
  get waiting(): Valve | undefined {
    return this.#valve?.isWaiting ? this.#valve : undefined;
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
    delivering(() => this.#pass());
    this.#delayer.changed();
  }

  closeLater(valve: Valve): void {
    this.#subscriber.add(() => valve.close());
  }

  #mustWait(): boolean {
    if (!this.#delayer.gate.hasSource || this.length > HEAD_START_EVENTS + 1) return false;
    this.#valve ??= new Valve(new Mark(this.#next, "holding"), NO_HEAD_START, this);
    return this.#valve.mustWait();
  }

  #pass(): void {
    const subscriber = this.#subscriber;
    while (this.length > 0 && !subscriber.closed) {
      if (this.#mustWait()) return;
      subscriber.next(this.#events.shift());
    }
    if (this.#ending?.failed) subscriber.error(this.#ending.reason);
    else if (this.#ending) subscriber.complete();
  }
}
