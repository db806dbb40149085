import type { Subscriber } from "rxjs";
import type { EventBuffer } from "../core/buffers/buffer.js";
import type { OverflowRule } from "../core/buffers/overflow.js";
import type { Place } from "../core/diagnostics/place.js";
import type { Unsubscribable } from "../core/helpers/shapes.js";
import { Gate, type GateKeeper, type KeptBuffer } from "../core/interop/gate.js";
import { isMadeOfStockGroup, isStockGroup, watchUnread } from "../core/interop/group-shape.js";
import { Mark } from "../core/interop/mark.js";
import type { Waiting } from "../core/interop/waits.js";
import { Outflow, type Resumable } from "./outflow.js";
import { watchForStall } from "./stalls.js";

export interface QueuePlan<T> {
  readonly place: Place;
  /** Most streams never queue, so the rule is made only when one does. */
  readonly createRule: (place: Place) => OverflowRule<T>;
}

/** What makes a consumer of an operator of the `mergeMap` family: its limit, queue and gate. */
export class Slots<T> implements GateKeeper, KeptBuffer {
  readonly gate: Gate = new Gate(this);
  readonly outerMark: Mark;
  readonly innerMark: Mark;
  taken = 0;
  readonly #subscriber: Subscriber<never>;
  readonly #count: number;
  readonly #plan: QueuePlan<T>;
  #overflow: OverflowRule<T> | undefined;
  #queue: EventBuffer<T> | undefined;
  /** For the windows in the queue, what notices that they get events. */
  #unread: Map<T, Unsubscribable> | undefined;
  readonly #outflow: Outflow | undefined;
  #closesGate = false;

  /** @param merger - Is resumed when its queue, having waited for the next consumer, may go on. */
  constructor(
    subscriber: Subscriber<never>,
    count: number,
    plan: QueuePlan<T>,
    merger: Resumable,
    next: Mark | undefined,
  ) {
    this.#subscriber = subscriber;
    this.#count = count;
    this.#plan = plan;
    // With no slot at all, RxJS still reads its source, and may see it fail or be empty.
    this.outerMark = count > 0 ? new Mark(next, "timed", this.gate) : new Mark(next, "closed");
    this.innerMark = new Mark(next, "inner");
    this.innerMark.isAwaitable = true;
    this.innerMark.isQuiet = false;
    if (next?.canHold) this.#outflow = new Outflow(this.gate, subscriber, next, merger);
  }

  get waiting(): number {
    return this.#queue?.length ?? 0;
  }

  /** Whether its queue waits for a later consumer. */
  get isHeldUp(): boolean {
    return this.#outflow !== undefined && this.#outflow.isWaiting;
  }

  get isOpen(): boolean {
    return !this.#subscriber.closed && this.outerMark.reason === undefined;
  }

  get place(): Place {
    return this.#plan.place;
  }

  get buffer(): KeptBuffer {
    return this;
  }

  get size(): number {
    return this.#rule.size;
  }

  get isExpected(): boolean {
    return this.#rule.isExpected;
  }

  get #rule(): OverflowRule<T> {
    return (this.#overflow ??= this.#plan.createRule(this.place));
  }

  fill(): number {
    return this.#queue ? this.#rule.fillOf(this.#queue) : 0;
  }

  room(): number {
    if (this.#subscriber.closed) return Infinity;
    return this.waiting > 0 ? -this.waiting : this.#count - this.taken;
  }

  waitsFor(): Iterable<Waiting> {
    const inners = this.innerMark.waitsFor();
    return this.#outflow && this.waiting > 0 ? [...inners, this.#outflow] : inners;
  }

  /** Whether an event of the queue may start now. */
  hasNext(): boolean {
    if (this.waiting === 0 || this.taken >= this.#count) return false;
    // A window that waited any longer would lose more events, or be gone.
    return Boolean(this.#unread?.size) || !this.#outflow?.mustWait();
  }

  held(): void {
    // It has become a slow step, whose results are no more synchronous than those of any other.
    this.outerMark.passage = "straight";
    this.#closeGateLater();
    watchForStall(this.gate, this.place);
  }

  inspect(event: T): void {
    this.gate.readsStockGroups ||= isStockGroup(event, this.gate);
  }

  inspectInner(input: unknown): void {
    this.gate.readsStockGroups ||= isMadeOfStockGroup(input);
  }

  /** Throws if the buffer overflows. */
  enqueue(event: T): void {
    this.#closeGateLater();
    if (this.#rule.admit((this.#queue ??= this.#rule.createBuffer()), [event]) === 0) return;
    this.gate.queued(event);
    const watching = typeof event === "object" && watchUnread(event, this.gate);
    if (!watching) return;
    (this.#unread ??= new Map()).set(event, watching);
    this.#subscriber.add(watching);
  }

  dequeue(): T {
    const event = this.#queue!.shift();
    this.#unread?.get(event)?.unsubscribe();
    this.#unread?.delete(event);
    return event;
  }

  /** Most streams never wait, and are spared this. */
  #closeGateLater(): void {
    if (this.#closesGate) return;
    this.#closesGate = true;
    this.#subscriber.add(() => this.gate.close());
  }
}
