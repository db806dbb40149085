import { EventBuffer } from "../core/buffers/buffer.js";
import type { ByteLimit } from "../core/buffers/byte-limit.js";
import { SoftLimit } from "../core/buffers/soft-limit.js";
import type { PendingEvents } from "./dispatcher.js";

/** The events that a hub has read and not yet dispatched. A chunk that is taken whole is not copied. */
export class Pending<T> implements PendingEvents<T> {
  /** Events that a branch has given back, which come first. The oldest is last. */
  #returned: T[] = [];
  readonly #buffer = new EventBuffer<T>();
  /** The latest arrivals, which come last. */
  #chunk: readonly T[] = [];
  #softLimit: SoftLimit<T> | undefined;

  get length(): number {
    return this.#returned.length + this.#buffer.length + this.#chunk.length;
  }

  /** Its limit in bytes, if that is the default. */
  get softLimit(): SoftLimit<T> | undefined {
    return this.#softLimit;
  }

  /** Takes on the limit of a branch that is the only one, or the strictest so far. */
  limitBy(limit: ByteLimit<T>, isSoft: boolean, isOnlyBranch: boolean): void {
    const { maxBytes = Infinity } = this.#buffer.limit ?? {};
    const isStricter = limit.maxBytes < maxBytes || (limit.maxBytes === maxBytes && !isSoft);
    if (!isOnlyBranch && (!isStricter || limit === this.#buffer.limit)) return;
    this.#softLimit = isSoft ? new SoftLimit(this.#buffer) : undefined;
    if (this.#softLimit) this.#softLimit.begin();
    else this.#buffer.setLimit(limit);
  }

  /** Weighs the events that could not be dispatched at once, and tells the room that is left. */
  freeBytes(): number {
    this.#bufferChunk();
    return this.#buffer.freeBytes;
  }

  add(events: readonly T[]): void {
    this.#bufferChunk();
    this.#chunk = events;
  }

  putBack(events: readonly T[]): void {
    for (let i = events.length - 1; i >= 0; i--) this.#returned.push(events[i]);
  }

  take(limit: number): readonly T[] {
    const count = Math.floor(limit);
    const returned = this.#returned;
    if (returned.length > 0) return returned.splice(Math.max(returned.length - count, 0)).reverse();
    const chunk = this.#chunk;
    if (this.#buffer.length === 0 && chunk.length <= count) {
      this.#chunk = [];
      return chunk;
    }
    this.#bufferChunk();
    // A branch learns that it is full from a delivery, which must therefore be a modest one.
    return this.#buffer.take(count, this.#buffer.limit!.maxBytes / 4);
  }

  discard(): void {
    this.#returned = [];
    this.#chunk = [];
    this.#buffer.discard();
  }

  #bufferChunk(): void {
    const chunk = this.#chunk;
    if (chunk.length === 0) return;
    this.#chunk = [];
    this.#buffer.pushAll(chunk);
  }
}
