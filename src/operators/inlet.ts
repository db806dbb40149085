import { giveBack, type Lender } from "../core/buffers/lender.js";
import { invariant } from "../core/helpers/invariant.js";
import { DEFAULT_MAX_DEMAND } from "../core/helpers/limits.js";
import type { Waiter } from "../core/helpers/waiters.js";
import { COMPLETED, type Ending } from "../core/protocol/contract.js";
import { Link } from "../core/protocol/link.js";
import type { Connect } from "../core/protocol/outlet.js";
import type { Consumer } from "../core/protocol/roles.js";
import { Upstream } from "../core/protocol/upstream.js";

/** What the inputs of one stream share. */
export interface InletGroup {
  readonly size: number;
  /** How many of them hold no event, and have not ended. */
  awaited: number;
  /** Is woken when none is awaited any more, or one has ended. */
  readonly owner: Waiter & { readonly link: Link; readonly maxEvents: number };
}

/**
 * One of the inputs that are read side by side. It holds one chunk, and pauses its source until that
 * is used up. All the inputs together hold about as much as one buffer.
 */
export class Inlet<T> implements Consumer<T> {
  readonly index: number;
  readonly #upstream = new Upstream<T>();
  readonly #link: Link;
  readonly #group: InletGroup;
  #chunk: readonly T[] = [];
  #position = 0;
  /** Chunks are arrays of many kinds, which makes reading one slow, and this is read often. */
  #first: T | undefined;
  #lender: Lender<T> | undefined;
  #ending: Ending | undefined;

  constructor(group: InletGroup, index: number) {
    this.index = index;
    this.#link = new Link(group.owner.link.run);
    this.#group = group;
    this.#link.setFreeBytes(0);
  }

  /** How many events it holds. */
  get length(): number {
    return this.#chunk.length - this.#position;
  }

  get first(): T {
    return this.#first as T;
  }

  /** How the input has ended, once all its events have been taken. */
  get ending(): Ending | undefined {
    return this.length > 0 ? undefined : this.#ending;
  }

  shift(): T {
    const event = this.first;
    this.#lender?.countHeld(-1);
    if (++this.#position < this.#chunk.length) {
      this.#first = this.#chunk[this.#position];
    } else {
      this.#hold([], undefined);
      if (!this.#ending) this.#group.awaited++;
    }
    return event;
  }

  connect(source: Connect<T>): void {
    this.#upstream.connect(this.#link, source, this);
  }

  /** If it holds nothing, asks for up to `wanted` events. They may arrive before this returns. */
  refill(wanted: number): void {
    if (this.length > 0) return;
    const { size, owner } = this.#group;
    this.#upstream.askUpTo(Math.min(wanted, Math.ceil(DEFAULT_MAX_DEMAND / size)));
    if (this.length === 0) this.#link.setFreeBytes(owner.link.chunkBytes / size);
  }

  /** See `Producer.windDown`. An input that returns false ends here. */
  windDown(reason: unknown): boolean {
    if (this.#upstream.windDown(reason)) return true;
    void this.#upstream.cancel(reason);
    this.#noteEnd(COMPLETED);
    return false;
  }

  cancel(reason: unknown): Promise<void> | undefined {
    const cleanUp = this.#upstream.cancel(reason);
    this.#lender?.countHeld(-this.length);
    giveBack(this.#lender, this.#chunk, this.#position);
    this.#hold([], undefined);
    return cleanUp;
  }

  receive(events: readonly T[], lender: Lender<T> | undefined): void {
    invariant(this.length === 0, "an inlet that holds events has paused its source");
    this.#hold(events, lender);
    lender?.countHeld(events.length);
    this.#link.setFreeBytes(0);
    if (--this.#group.awaited === 0) this.#group.owner.wake();
  }

  ended(ending: Ending): void {
    this.#noteEnd(ending);
    this.#group.owner.wake();
  }

  maxEvents(): number {
    return this.#group.owner.maxEvents;
  }

  #noteEnd(ending: Ending): void {
    if (!this.#ending && this.length === 0) this.#group.awaited--;
    this.#ending ??= ending;
  }

  #hold(chunk: readonly T[], lender: Lender<T> | undefined): void {
    this.#chunk = chunk;
    this.#position = 0;
    this.#first = chunk.at(0);
    this.#lender = lender;
  }
}
