import { EventBuffer } from "../core/buffers/buffer.js";
import { DEFAULT_BYTE_LIMIT } from "../core/buffers/byte-limit.js";
import type { Lender } from "../core/buffers/lender.js";
import { READ_AHEAD } from "../core/helpers/limits.js";
import { Context } from "../core/protocol/context.js";
import type { Ending } from "../core/protocol/contract.js";
import type { Outlet } from "../core/protocol/outlet.js";
import type { Consumer } from "../core/protocol/roles.js";
import { Upstream } from "../core/protocol/upstream.js";

/** Who an inner source reports to. */
export interface InnerOwner<T> {
  /** The most events that it will take of any one. */
  readonly maxInnerEvents: number;
  innerReceived(inner: Inner<T>, events: readonly T[], lender: Lender<T> | undefined): void;
  innerEnded(inner: Inner<T>, ending: Ending): void;
}

/** One of the sources that an operator flattens, with the events that came before its turn. */
export class Inner<T> implements Consumer<T> {
  readonly upstream = new Upstream<T>();
  /** The last round in which it was asked, which `Rounds` alone uses. */
  round = 0;
  readonly #owner: InnerOwner<T>;
  readonly #context: Context;
  #early: EventBuffer<T> | undefined;
  #isInLine = false;

  constructor(owner: InnerOwner<T>, context: Context) {
    this.#owner = owner;
    this.#context = context;
  }

  receive(events: readonly T[], lender: Lender<T> | undefined): void {
    this.#owner.innerReceived(this, events, lender);
  }

  ended(ending: Ending): void {
    this.#owner.innerEnded(this, ending);
  }

  maxEvents(): number {
    return this.#owner.maxInnerEvents;
  }

  get hasEarlyEvents(): boolean {
    return this.#early !== undefined && this.#early.length > 0;
  }

  holdEarly(events: readonly T[], lender: Lender<T> | undefined): void {
    (this.#early ??= new EventBuffer<T>(DEFAULT_BYTE_LIMIT)).pushAll(events, lender);
  }

  /** Passes the oldest early events to `outlet`. */
  emitEarly(outlet: Outlet<T>): void {
    const { lender } = this.#early!;
    outlet.emit(this.#early!.takeChunk(Infinity, outlet.startChunk()), lender);
  }

  /** Returns whether it should now join the line for demand: it owes nothing, and has room. */
  joinLine(): boolean {
    const early = this.#early;
    if (this.#isInLine || this.upstream.owed > 0 || !this.upstream.isLive) return false;
    if (early && (early.length >= READ_AHEAD || early.isFull)) return false;
    this.#isInLine = true;
    return true;
  }

  /** Leaves the line for demand, with its share. */
  serve(count: number): void {
    this.#isInLine = false;
    this.upstream.askUpTo(count);
  }

  cancel(reason: unknown): Promise<void> | undefined {
    if (this.upstream.isLive) Context.abort(this.#context, reason);
    const cleanUp = this.upstream.cancel(reason);
    this.#early?.discard();
    return cleanUp;
  }
}
