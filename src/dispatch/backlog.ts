import { DEFAULT_MAX_BYTES, EventBuffer } from "../core/event-buffer.js";
import type { PendingEvents } from "./dispatcher.js";

/** A hub's pending events. A chunk that is taken whole as it arrives is never copied. */
export class Backlog<T> implements PendingEvents<T> {
  private readonly buffer = new EventBuffer<T>();
  /** Set only while the buffer is empty. */
  private chunk: readonly T[] | undefined;

  get length(): number {
    return this.chunk?.length ?? this.buffer.length;
  }

  get bytes(): number {
    this.unpack();
    return this.buffer.bytes;
  }

  add(events: readonly T[]): void {
    this.unpack();
    if (this.buffer.length === 0) this.chunk = events;
    else this.buffer.pushAll(events);
  }

  take(limit: number): readonly T[] {
    const { chunk } = this;
    if (chunk && chunk.length <= limit) {
      this.chunk = undefined;
      return chunk;
    }
    this.unpack();
    return limit >= 1 ? this.buffer.take(Math.floor(limit), DEFAULT_MAX_BYTES) : [];
  }

  clear(): void {
    this.chunk = undefined;
    this.buffer.clear();
  }

  private unpack(): void {
    if (this.chunk) this.buffer.pushAll(this.chunk);
    this.chunk = undefined;
  }
}
