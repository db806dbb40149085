import type { Subscriber } from "rxjs";
import type { Place } from "../core/diagnostics/place.js";
import type { Waiter } from "../core/helpers/waiters.js";
import { Gate, type GateKeeper } from "../core/interop/gate.js";
import { HEAD_START } from "../core/interop/head-start.js";
import { hasConsumer, nearestConsumer } from "../core/interop/holders.js";
import { isLeaving, Mark } from "../core/interop/mark.js";
import type { Waiting } from "../core/interop/waits.js";
import { DueEvents } from "./due-events.js";
import { watchForStall } from "./stalls.js";

/** About what the timer and the subscribers of one delayed event take. */
const BYTES_IN_FLIGHT = 1024;

/**
 * The gate of an operator that holds each event for a while. The next consumer looks idle until the
 * first of them arrives, so this counts those on their way together with those that wait there.
 */
export class InFlight<T> implements GateKeeper, Waiter {
  readonly gate: Gate = new Gate(this, HEAD_START);
  readonly sourceMark: Mark;
  /** For what ends each event's wait. */
  readonly notifierMark: Mark;
  readonly due: DueEvents<T>;
  readonly mayPileUp = true;
  readonly #subscriber: Subscriber<T>;
  readonly #place: Place;
  readonly #nextGate: Gate | undefined;
  #count = 0;

  constructor(subscriber: Subscriber<T>, next: Mark, place: Place) {
    this.sourceMark = new Mark(next, "holding", this.gate);
    this.notifierMark = new Mark(next, "closed");
    this.sourceMark.isAwaitable = this.notifierMark.isAwaitable = true;
    this.#subscriber = subscriber;
    this.#place = place;
    this.due = new DueEvents(this.gate, subscriber, next);
    this.#nextGate = nearestConsumer(next)?.gate;
    this.#nextGate?.watch(this);
    subscriber.add(() => this.#end());
  }

  /** The source may go on after its last event has come in, and wait for the next consumer. */
  get isOpen(): boolean {
    return this.#nextGate?.keeper.isOpen ?? !this.#subscriber.closed;
  }

  get place(): Place {
    return (this.#count === 0 && this.#nextGate?.keeper.place) || this.#place;
  }

  room(): number {
    if (this.#subscriber.closed) return Infinity;
    const held = this.#count + this.due.length;
    if (this.#nextGate) return 0 - held - this.#nextGate.waiting;
    return hasConsumer(this.sourceMark.next) ? 0 - held : Infinity;
  }

  waitsFor(): Waiting[] {
    const waits: Waiting[] = [this.notifierMark];
    if (this.#nextGate?.waiting) waits.push(this.#nextGate);
    if (this.due.length > 0) waits.push(this.due.outflow);
    return waits;
  }

  held(): void {
    watchForStall(this.gate, this.#place);
  }

  entered(event: unknown): void {
    this.#count++;
    this.gate.queued(event, BYTES_IN_FLIGHT);
  }

  left(): void {
    this.#count--;
    // The source now waits for the next consumer too, which may be waiting for it.
    if (this.gate.isHolding && this.#nextGate?.waiting) this.sourceMark.review();
    this.wake();
  }

  wake(): void {
    if (!isLeaving(this.#subscriber)) this.gate.advanced();
  }

  #end(): void {
    this.#nextGate?.unwatch(this);
    this.gate.close();
  }
}
