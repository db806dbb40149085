import { EventBuffer } from "../core/event-buffer.js";
import { Link } from "../core/link.js";
import { afterEventLoopTurn } from "../core/pacer.js";
import { COMPLETED, type Connectable, type Ending } from "../core/protocol.js";
import type { Subscriber, Subscription } from "../core/protocol.js";
import type { Scope } from "../core/scope.js";
import { movableBuffers, trimViews } from "./buffers.js";
import type { Credit, Post, Settings } from "./messages.js";
import { notCloneable } from "./packed-error.js";

/** Reads a source as far as the receiver across a port allows, and posts its events in batches. */
export class Sender<T> implements Subscriber<T> {
  private readonly link: Link;
  private readonly held = new EventBuffer<T>();
  private subscription: Subscription | undefined;
  private ending: Ending | undefined;
  private open = true;
  private outstanding = 0;
  private stride = 1;
  private bytesAway = 0;
  private postedAt = 0;
  private scheduled = false;

  /** @param onEnd - Called after the last batch. `refused` means an event could not be cloned. */
  constructor(
    scope: Scope,
    private readonly post: Post,
    private readonly settings: Settings,
    private readonly onEnd: (ending: Ending, refused: boolean) => void,
  ) {
    this.link = new Link(scope);
  }

  attach(source: Connectable<T>): void {
    this.subscription = this.link.connect(source, this);
  }

  grant({ count, stride, freed }: Credit): void {
    this.stride = stride;
    this.bytesAway -= freed;
    this.outstanding += count;
    this.flush();
    if (this.open && count > 0) this.subscription?.request(count);
  }

  /** Events that come within a millisecond of a message share the next, sent in the same turn. */
  next(events: readonly T[]): void {
    if (!this.open) return;
    const { held } = this;
    held.pushAll(events);
    this.outstanding -= events.length;
    const isFull = held.length >= this.stride || held.bytes >= this.settings.maxBytes / 2;
    if (isFull || this.outstanding === 0 || Date.now() !== this.postedAt) return this.flush();
    if (this.scheduled) return;
    this.scheduled = true;
    afterEventLoopTurn(() => {
      this.scheduled = false;
      this.flush();
    });
  }

  error(reason: unknown): void {
    this.ending = { failed: true, reason };
    this.flush();
  }

  complete(): void {
    this.ending = COMPLETED;
    this.flush();
  }

  cancel(reason: unknown): Promise<void> | undefined {
    const { subscription } = this;
    this.subscription = undefined;
    this.open = false;
    this.held.clear();
    return subscription?.cancel(reason);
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
    if (this.ending && held.length === 0) this.end(this.ending, false);
    else this.link.setPaused(this.bytesAway >= maxBytes);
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
      this.end({ failed: true, reason: notCloneable(cause) }, true);
    }
  }

  private end(ending: Ending, refused: boolean): void {
    this.open = false;
    this.onEnd(ending, refused);
  }
}
