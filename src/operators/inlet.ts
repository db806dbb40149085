import { EventBuffer } from "../core/buffers/buffer.js";
import type { Lender } from "../core/buffers/lender.js";
import { invariant } from "../core/helpers/invariant.js";
import { DEFAULT_MAX_DEMAND, DEFAULT_MAX_ESTIMATE } from "../core/helpers/limits.js";
import type { Waiter } from "../core/helpers/waiters.js";
import { COMPLETED, type Ending } from "../core/protocol/contract.js";
import { Link } from "../core/protocol/link.js";
import type { Connect } from "../core/protocol/outlet.js";
import type { Consumer } from "../core/protocol/roles.js";
import type { Run } from "../core/protocol/run.js";
import { Upstream } from "../core/protocol/upstream.js";

/** What the inputs of one stream share. */
export interface InletGroup {
  readonly size: number;
  /** How many of them hold no event, and have not ended. */
  awaited: number;
  /** Is woken when none is awaited any more, or one has ended. */
  readonly owner: Waiter & { readonly maxEvents: number };
}

/**
 * One of the inputs that are read side by side. It holds one chunk, and pauses its source until that
 * is used up. All the inputs together hold about as much as one buffer.
 */
export class Inlet<T> implements Consumer<T> {
  readonly index: number;
  readonly #held = new EventBuffer<T>();
  readonly #upstream = new Upstream<T>();
  readonly #link: Link;
  readonly #group: InletGroup;
  #ending: Ending | undefined;

  constructor(run: Run, group: InletGroup, index: number) {
    this.index = index;
    this.#link = new Link(run);
    this.#group = group;
    this.#makeRoom();
  }

  /** How many events it holds. */
  get length(): number {
    return this.#held.length;
  }

  get first(): T {
    return this.#held.first;
  }

  /** How the input has ended, once all its events have been taken. */
  get ending(): Ending | undefined {
    return this.length > 0 ? undefined : this.#ending;
  }

  shift(): T {
    if (this.length === 1 && !this.#ending) this.#group.awaited++;
    return this.#held.shift();
  }

  connect(source: Connect<T>): void {
    this.#upstream.connect(this.#link, source, this);
  }

  /** If it holds nothing, asks for up to `wanted` events. They may arrive before this returns. */
  refill(wanted: number): void {
    if (this.length > 0) return;
    this.#upstream.askUpTo(Math.min(wanted, Math.ceil(DEFAULT_MAX_DEMAND / this.#group.size)));
    if (this.length === 0) this.#makeRoom();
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
    this.#held.discard();
    return cleanUp;
  }

  receive(events: readonly T[], lender: Lender<T> | undefined): void {
    invariant(this.length === 0, "an inlet that holds events has paused its source");
    this.#held.pushAll(events, lender);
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

  #makeRoom(): void {
    this.#link.setFreeBytes(DEFAULT_MAX_ESTIMATE / this.#group.size);
  }
}
