import type { Outlet } from "../core/outlet.js";
import type { Batch, Post, Settings } from "./messages.js";

/** Emits the batches that come over a port, and grants their sender credit as they are taken. */
export class Receiver<T> {
  private outstanding = 0;
  /** Bytes received that the sender still counts against its limit. */
  private bytesOwed = 0;

  constructor(
    private readonly outlet: Outlet<T>,
    private readonly post: Post,
    private readonly settings: Settings,
  ) {}

  accept({ events, bytes }: Batch): void {
    this.outstanding -= events.length;
    this.bytesOwed += bytes;
    this.outlet.emit(events as readonly T[]);
  }

  /** @param window - The most events that may be on their way or waiting here. */
  grant(window: number): void {
    const { ready } = this.outlet;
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
