import type { EventBuffer } from "../core/buffers/buffer.js";
import type { OverflowRule } from "../core/buffers/overflow.js";
import type { Place } from "../core/diagnostics/place.js";
import { Gate, type GateKeeper, type KeptBuffer } from "../core/interop/gate.js";
import { isStockGroup } from "../core/interop/group-shape.js";
import type { Waiting } from "../core/interop/waits.js";
import type { Link } from "../core/protocol/link.js";
import type { Outlet } from "../core/protocol/outlet.js";

/** The engine, as the consumer at the end of an RxJS chain. */
export class Listener<T> implements GateKeeper, KeptBuffer {
  readonly gate: Gate = new Gate(this);
  readonly buffer = this;
  isOpen = true;
  /** For an operator inside a longer chain: where its results wait. */
  output: Waiting | undefined;
  held: (() => void) | undefined;
  readonly #outlet: Outlet<T>;
  readonly #overflow: OverflowRule<T>;
  readonly #events: EventBuffer<T>;
  #lastRoom = 0;

  constructor(outlet: Outlet<T>, overflow: OverflowRule<T>) {
    this.#outlet = outlet;
    this.#overflow = overflow;
    this.#events = overflow.createBuffer();
    outlet.keepSurplusIn(this.#events, overflow);
  }

  get link(): Link {
    return this.#outlet.link;
  }

  get place(): Place | undefined {
    return this.#overflow.place;
  }

  get size(): number {
    return this.#overflow.size;
  }

  get isExpected(): boolean {
    return this.#overflow.isExpected;
  }

  room(): number {
    return this.isOpen ? this.#outlet.wanted() || -this.#events.length : Infinity;
  }

  fill(): number {
    return this.#overflow.fillOf(this.#events);
  }

  waitsFor(): Iterable<Waiting> {
    return this.output ? [this.output] : [];
  }

  receive(event: T): void {
    const { gate } = this;
    if (typeof event === "object") gate.readsStockGroups ||= isStockGroup(event, gate);
    const mustWait = this.room() <= 0;
    this.#lastRoom = -this.#events.length - 1;
    this.#outlet.emit([event]);
    if (mustWait && this.#events.length > 0) gate.queued(event);
  }

  /** The outlet has changed, by an event's arrival or by its consumer's work. */
  changed(): void {
    const before = this.#lastRoom;
    this.#lastRoom = this.room();
    if (this.#lastRoom > Math.min(before, 0)) this.gate.advanced();
  }
}
