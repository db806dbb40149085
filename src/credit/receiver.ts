import { EventBuffer } from "../core/buffers/buffer.js";
import { Queue } from "../core/helpers/queue.js";
import type { Outlet } from "../core/protocol/outlet.js";
import type { EventBatch, Credit } from "./messages.js";

/** Emits the batches that come from a distant sender, and grants their sender credit as they are taken. */
export class Receiver<T> {
  readonly #outlet: Outlet<T>;
  readonly #post: (credit: Credit) => void;
  readonly #maxBytes: number;
  readonly #waiting = new EventBuffer<T>();
  /** The batches that still have events waiting, by where each ends in the stream. */
  readonly #batches = new Queue<{ end: number; bytes: number }>();
  #received = 0;
  #outstanding = 0;
  /** Bytes that have arrived, and that the sender still counts against its limit. */
  #bytesCounted = 0;
  /** The part of those that has been passed on. */
  #freed = 0;

  constructor(outlet: Outlet<T>, post: (credit: Credit) => void, maxBytes: number) {
    this.#outlet = outlet;
    this.#post = post;
    this.#maxBytes = maxBytes;
    outlet.keepSurplusIn(this.#waiting);
  }

  /** Whether the sender had the credit for `batch`. */
  allows({ events }: EventBatch): boolean {
    return events.length <= this.#outstanding && this.#bytesCounted < this.#maxBytes;
  }

  accept({ events, bytes }: EventBatch): void {
    this.#outstanding -= events.length;
    this.#received += events.length;
    this.#bytesCounted += bytes;
    this.#batches.push({ end: this.#received, bytes });
    this.#outlet.emit(events as readonly T[]);
  }

  /** @param limit - The most events that may be on their way or waiting here. */
  grant(limit: number): void {
    const passedOn = this.#received - this.#waiting.length;
    while (this.#batches.length > 0 && this.#batches.peek()!.end <= passedOn) {
      this.#freed += this.#batches.shift().bytes;
    }
    const freed = this.#freed;
    const pending = this.#outstanding + this.#waiting.length;
    // Half the limit to a message, so that one half travels while the other is worked on.
    const count = pending <= limit / 2 ? limit - pending : 0;
    if (count === 0 && freed < this.#maxBytes / 2) return;
    this.#outstanding += count;
    this.#bytesCounted -= freed;
    this.#freed = 0;
    this.#post({ type: "credit", count, stride: Math.ceil(limit / 2), freed });
  }
}
