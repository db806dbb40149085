import { type Link, setPaused } from "../core/link.js";
import { afterEventLoopTurn } from "../core/pacer.js";
import { type Ending, failure } from "../core/protocol.js";
import { pushAll, Queue } from "../core/queue.js";
import type { Source } from "../core/source.js";
import { createUpstream } from "../core/upstream.js";
import { movableBuffers, trimViews } from "./buffers.js";
import type { Credit, Post, Settings } from "./messages.js";
import { notCloneable } from "./packed-error.js";

/** Reads a source as far as the receiver across a port allows, and posts its events in batches. */
export class Sender<T> {
  private readonly held = new Queue<T>();
  private readonly upstream = createUpstream<T>(
    (events) => this.receive(events),
    () => this.flush(),
  );
  private open = true;
  private stride = 1;
  private bytesAway = 0;
  private postedAt = 0;
  private scheduled = false;

  /** @param onEnd - Called after the last batch. `refused` means an event could not be cloned. */
  constructor(
    private readonly link: Link,
    private readonly post: Post,
    private readonly settings: Settings,
    private readonly onEnd: (ending: Ending, refused: boolean) => void,
  ) {}

  attach(source: Source<T>): void {
    this.upstream.connect(this.link, (subscriber) => source.connect(subscriber));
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
    pushAll(held, events);
    const isFull = held.length >= this.stride || held.bytes >= this.settings.maxBytes / 2;
    if (isFull || this.upstream.owed === 0 || Date.now() !== this.postedAt) return this.flush();
    if (this.scheduled) return;
    this.scheduled = true;
    afterEventLoopTurn(() => {
      this.scheduled = false;
      this.flush();
    });
  }

  cancel(reason: unknown): Promise<void> | undefined {
    this.open = false;
    this.held.take();
    return this.upstream.cancel(reason);
  }

  flush(): void {
    const { held } = this;
    const { maxBytes } = this.settings;
    while (this.open && held.length > 0 && this.bytesAway < maxBytes) {
      const before = held.bytes;
      const events = held.take(this.stride, Math.ceil(maxBytes / 2));
      this.send(events, before - held.bytes);
    }
    if (!this.open) return;
    const { ending } = this.upstream;
    if (ending && held.length === 0) this.end(ending, false);
    else setPaused(this.link, this.bytesAway >= maxBytes);
  }

  private send(events: unknown[], bytes: number): void {
    this.bytesAway += bytes;
    this.postedAt = Date.now();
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
