import type { ByteLimit } from "../core/buffers/byte-limit.js";
import { Scale } from "../core/buffers/scale.js";

/** How many events may wait for their tasks to start. */
export interface BacklogLimit<A> {
  readonly size: number;
  readonly bytes: ByteLimit<A>;
}

/** Counts the events that wait for their tasks to start, wherever they do. */
export class Backlog<A> {
  readonly limit: BacklogLimit<A>;
  readonly #scale: Scale<A>;
  #size = 0;
  #bytes = 0;

  constructor(limit: BacklogLimit<A>) {
    this.limit = limit;
    this.#scale = new Scale(limit.bytes);
  }

  /** How many more events it takes. */
  get room(): number {
    return this.#bytes >= this.limit.bytes.maxBytes ? 0 : this.limit.size - this.#size;
  }

  /** Returns what the event weighs. It throws if the user's `sizeOf` does. */
  add(event: A): number {
    const bytes = this.#scale.weigh(event);
    this.#size++;
    this.#bytes += bytes;
    return bytes;
  }

  remove(bytes: number): void {
    this.#size--;
    this.#bytes -= bytes;
  }
}
