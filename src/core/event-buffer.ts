import { Queue } from "./queue.js";

/** How many bytes of chunks a buffer holds before it pauses its source. */
export const DEFAULT_MAX_BYTES = 1024 * 1024;

/** The size of a byte chunk, and 0 for any other event. */
export function byteSize(event: unknown): number {
  return typeof event === "object" && (ArrayBuffer.isView(event) || event instanceof ArrayBuffer)
    ? event.byteLength
    : 0;
}

/** A queue of events that knows how many bytes its byte chunks hold. */
export class EventBuffer<T> {
  bytes = 0;
  private readonly events = new Queue<T>();
  /** Sizes as they were on arrival, because a transferred chunk shrinks to nothing. */
  private chunks: Queue<{ position: number; size: number }> | undefined;
  private removed = 0;

  get length(): number {
    return this.events.length;
  }

  push(event: T): void {
    const size = byteSize(event);
    if (size > 0) {
      (this.chunks ??= new Queue()).push({ position: this.removed + this.length, size });
      this.bytes += size;
    }
    this.events.push(event);
  }

  pushAll(events: readonly T[], start = 0): void {
    for (let i = start; i < events.length; i++) this.push(events[i]);
  }

  /** Removes the oldest event. The buffer must not be empty. */
  shift(): T {
    this.forget(1);
    return this.events.shift();
  }

  /** Removes up to `limit` of the oldest events, stopping early after `maxBytes` of chunks. */
  take(limit: number, maxBytes = Infinity): T[] {
    if (this.bytes <= maxBytes) {
      this.forget(Math.min(limit, this.length));
      return this.events.take(limit);
    }
    const taken: T[] = [];
    const stopAt = this.bytes - maxBytes;
    while (taken.length < limit && this.bytes > stopAt) taken.push(this.shift());
    return taken;
  }

  clear(): void {
    this.events.clear();
    this.chunks = undefined;
    this.bytes = 0;
  }

  private forget(count: number): void {
    this.removed += count;
    while (this.bytes > 0 && this.chunks!.peek().position < this.removed) {
      this.bytes -= this.chunks!.shift().size;
    }
  }
}
