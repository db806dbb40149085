import { EventBuffer } from "../core/buffers/buffer.js";
import { Queue } from "../core/helpers/queue.js";
import type { Outlet } from "../core/protocol/outlet.js";
import type { Batch, Credit } from "./messages.js";

/** Emits the batches that come from a distant sender, and grants their sender credit as they are taken. */
export class Receiver<T> {
  private readonly waiting = new EventBuffer<T>();
  /** The batches that still have events waiting, by where each ends in the stream. */
  private readonly batches = new Queue<{ end: number; bytes: number }>();
  private received = 0;
  private outstanding = 0;
  /** Bytes that have arrived, and that the sender still counts against its limit. */
  private bytesCounted = 0;
  /** The part of those that has been passed on. */
  private freed = 0;

  constructor(
    private readonly outlet: Outlet<T>,
    private readonly post: (credit: Credit) => void,
    private readonly maxBytes: number,
  ) {
    outlet.keepSurplusIn(this.waiting);
  }

  /** Whether the sender had the credit for `batch`. */
  allows({ events }: Batch): boolean {
    return events.length <= this.outstanding && this.bytesCounted < this.maxBytes;
  }

  accept({ events, bytes }: Batch): void {
    this.outstanding -= events.length;
    this.received += events.length;
    this.bytesCounted += bytes;
    this.batches.push({ end: this.received, bytes });
    this.outlet.emit(events as readonly T[]);
  }

  /** @param limit - The most events that may be on their way or waiting here. */
  grant(limit: number): void {
    const passedOn = this.received - this.waiting.length;
    while (this.batches.length > 0 && this.batches.peek()!.end <= passedOn) {
      this.freed += this.batches.shift().bytes;
    }
    const { freed } = this;
    const pending = this.outstanding + this.waiting.length;
    // Half the limit to a message, so that one half travels while the other is worked on.
    const count = pending <= limit / 2 ? limit - pending : 0;
    if (count === 0 && freed < this.maxBytes / 2) return;
    this.outstanding += count;
    this.bytesCounted -= freed;
    this.freed = 0;
    this.post({ type: "credit", count, stride: Math.ceil(limit / 2), freed });
  }
}
