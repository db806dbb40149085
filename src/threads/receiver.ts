import { Outlet } from "../core/outlet.js";
import type { Subscriber } from "../core/protocol.js";
import type { Batch, Post, Settings } from "./messages.js";

/** Emits the batches that come over a port, and grants their sender credit as they are taken. */
export abstract class Receiver<T> extends Outlet<T> {
  /** The most events that may be on their way or waiting here. */
  protected window: number;
  private outstanding = 0;
  /** Bytes received that the sender still counts against its limit. */
  private bytesOwed = 0;

  constructor(
    subscriber: Subscriber<T>,
    protected readonly post: Post,
    protected readonly settings: Settings,
  ) {
    super(subscriber);
    this.window = settings.maxDemand;
  }

  accept({ events, bytes }: Batch): void {
    this.outstanding -= events.length;
    this.bytesOwed += bytes;
    this.emit(events as readonly T[]);
  }

  protected pull(): void {
    const { window, ready } = this;
    const pending = this.outstanding + ready.length;
    // Half a window to a message, so that one half travels while the other is worked on.
    const count = pending <= window / 2 ? window - pending : 0;
    const freed = this.bytesOwed - ready.bytes;
    if (count === 0 && freed < this.settings.maxBytes / 2) return;
    this.outstanding += count;
    this.bytesOwed -= freed;
    this.post({ type: "credit", count, stride: Math.ceil(window / 2), freed });
  }
}
