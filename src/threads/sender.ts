import { connectBare } from "../core/bare.js";
import { EventBuffer } from "../core/buffer.js";
import { now } from "../core/clock.js";
import type { Link } from "../core/link.js";
import { afterEventLoopTurn } from "../core/pacer.js";
import { type Ending, failure, type Subscriber, type Subscription } from "../core/protocol.js";
import type { ByteLimit } from "../core/size/byte-limit.js";
import { Source } from "../core/source.js";
import { Upstream } from "../core/upstream.js";
import { toConnect } from "../sources/to-connect.js";
import { movableBuffers, trimViews } from "./buffers.js";
import type { Credit, Post } from "./messages.js";
import { notCloneable } from "./packed-error.js";

/** Reads a source as far as the receiver across a port allows, and posts its events in batches. */
export class Sender<T> {
  private readonly held: EventBuffer<T>;
  private readonly upstream = new Upstream<T>();
  private open = true;
  private stride = 1;
  private bytesAway = 0;
  private postedAt = -Infinity;
  private scheduled = false;

  /** @param onEnd - Called after the last batch. `refused` means an event could not be cloned. */
  constructor(
    private readonly link: Link,
    private readonly post: Post,
    private readonly settings: { bytes: ByteLimit<T>; transfer: boolean },
    private readonly onEnd: (ending: Ending, refused: boolean) => void,
  ) {
    this.held = new EventBuffer(settings.bytes);
  }

  attach(source: Source<T>): void {
    // A bundled module may have its own copy of the library, which shares only the bare protocol.
    const foreign = (subscriber: Subscriber<T>): Subscription => source.connect(subscriber);
    const connect = source instanceof Source ? toConnect(source) : connectBare(foreign);
    this.upstream.connect(this.link, connect, {
      receive: (events) => this.receive(events),
      ended: () => this.flush(),
    });
  }

  grant({ count, stride, freed }: Credit): void {
    this.stride = stride;
    this.bytesAway -= freed;
    this.flush();
    if (this.open) this.upstream.askUpTo(this.upstream.owed + count);
  }

  /** Events that come within a millisecond of a message share the next, sent in the same turn. */
  private receive(events: readonly T[]): void {
    if (!this.open) return;
    const { held } = this;
    held.pushAll(events);
    const isFull = held.length >= this.stride || held.bytes >= this.settings.bytes.maxBytes / 2;
    if (isFull || this.upstream.owed === 0 || now() - this.postedAt >= 1) return this.flush();
    if (this.scheduled) return;
    this.scheduled = true;
    afterEventLoopTurn(() => {
      this.scheduled = false;
      this.flush();
    });
  }

  cancel(reason: unknown): Promise<void> | undefined {
    this.open = false;
    this.held.discard();
    return this.upstream.cancel(reason);
  }

  flush(): void {
    const { held } = this;
    const { maxBytes, estimateWeight } = this.settings.bytes;
    while (this.open && held.length > 0 && this.bytesAway < maxBytes) {
      const before = held.bytes;
      const events = held.take(this.stride, Math.ceil(maxBytes / 2));
      this.send(events, before - held.bytes);
    }
    if (!this.open) return;
    const { ending } = this.upstream;
    if (ending && held.length === 0) this.end(ending, false);
    else this.link.setFreeBytes((maxBytes - this.bytesAway) / estimateWeight);
  }

  private send(events: unknown[], bytes: number): void {
    this.bytesAway += bytes;
    this.postedAt = now();
    try {
      const buffers = this.settings.transfer ? movableBuffers(events) : new Set<ArrayBuffer>();
      if (bytes > 0) trimViews(events, buffers);
      this.post({ type: "batch", events, bytes }, [...buffers]);
    } catch {
      this.sendCopies(events, bytes);
    }
  }

  /** One at a time, so that the events before the one at fault get through. */
  private sendCopies(events: readonly unknown[], bytes: number): void {
    try {
      events.forEach((event, i) => {
        this.post({ type: "batch", events: [event], bytes: i === 0 ? bytes : 0 });
      });
    } catch (cause) {
      this.end(failure(notCloneable(cause)), true);
    }
  }

  private end(ending: Ending, refused: boolean): void {
    this.open = false;
    this.onEnd(ending, refused);
  }
}
