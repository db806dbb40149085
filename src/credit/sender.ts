import { EventBuffer } from "../core/buffers/buffer.js";
import type { ByteLimit } from "../core/buffers/byte-limit.js";
import { now } from "../core/helpers/clock.js";
import type { Waiter } from "../core/helpers/waiters.js";
import { connectBare } from "../core/protocol/bare.js";
import {
  type Ending,
  failure,
  type Subscriber,
  type Subscription,
} from "../core/protocol/contract.js";
import type { Link } from "../core/protocol/link.js";
import { afterEventLoopTurn } from "../core/protocol/pacer.js";
import { Upstream } from "../core/protocol/upstream.js";
import { Source } from "../core/source.js";
import { toConnect } from "../sources/to-connect.js";
import type { BatchWriter, Parcel } from "./batch-writer.js";
import type { Credit } from "./messages.js";

export interface SenderLimits<T> {
  /** The receiver's limit. No batch is sent while that many bytes are away. */
  bytes: ByteLimit<T>;
  /** The size at which a batch is full, if that is less than half the limit. */
  batchBytes?: number;
  /** The most events to ask the source for at once, however much credit there is. */
  maxDemand?: number;
}

/** Reads a source as far as a distant receiver's credit allows, and writes its events in batches. */
export class Sender<T> implements Waiter {
  readonly #link: Link;
  readonly #writer: BatchWriter;
  readonly #limits: SenderLimits<T>;
  readonly #onEnd: (ending: Ending, refused: boolean) => void;
  readonly #held: EventBuffer<T>;
  /** The parts of a batch that could not be written whole. They go before what is held. */
  readonly #retries: Parcel[] = [];
  readonly #upstream = new Upstream<T>();
  readonly #batchBytes: number;
  #open = true;
  /** Events that the receiver has allowed, and that the source has not been asked for. */
  #credit = 0;
  #stride = 1;
  #bytesAway = 0;
  #postedAt = -Infinity;
  #scheduled = false;

  /** @param onEnd - Called after the last batch. `refused` means an event could not be written. */
  constructor(
    link: Link,
    writer: BatchWriter,
    limits: SenderLimits<T>,
    onEnd: (ending: Ending, refused: boolean) => void,
  ) {
    this.#link = link;
    this.#writer = writer;
    this.#limits = limits;
    this.#onEnd = onEnd;
    this.#held = new EventBuffer({ ...limits.bytes, isCopied: true });
    this.#batchBytes = Math.min(
      Math.ceil(limits.bytes.maxBytes / 2),
      limits.batchBytes ?? Infinity,
    );
  }

  attach(source: Source<T>): void {
    // A bundled module may have its own copy of the library, which shares only the bare protocol.
    const foreign = (subscriber: Subscriber<T>): Subscription => source.connect(subscriber);
    const connect = source instanceof Source ? toConnect(source) : connectBare(foreign);
    this.#upstream.connect(this.#link, connect, {
      receive: (events) => this.#receive(events),
      ended: () => this.flush(),
    });
  }

  grant({ count, stride, freed }: Credit): void {
    this.#credit += count;
    this.#stride = stride;
    this.#bytesAway -= freed;
    this.flush();
  }

  cancel(reason: unknown): Promise<void> | undefined {
    this.#open = false;
    this.#held.discard();
    this.#retries.length = 0;
    this.#writer.room?.forget(this);
    return this.#upstream.cancel(reason);
  }

  wake(): void {
    this.flush();
  }

  /** Writes what there is room for, and then reports the end or reads on. */
  flush(): void {
    while (this.#open && this.#hasEvents && this.#freeBytes() > 0) {
      this.#send(this.#retries.shift() ?? this.#takeParcel());
    }
    if (!this.#open) return;
    const { ending } = this.#upstream;
    if (ending && !this.#hasEvents) return this.#end(ending, false);
    this.#link.setFreeBytes(this.#freeBytes() / this.#limits.bytes.estimateWeight);
    this.#spendCredit();
  }

  /** Events that come within a millisecond of a message share the next, sent in the same turn. */
  #receive(events: readonly T[]): void {
    if (!this.#open) return;
    const held = this.#held;
    held.pushAll(events);
    const isFull = held.length >= this.#stride || held.bytes >= this.#batchBytes;
    if (isFull || this.#upstream.owed === 0 || now() - this.#postedAt >= 1) return this.flush();
    if (this.#scheduled) return;
    this.#scheduled = true;
    afterEventLoopTurn(() => {
      this.#scheduled = false;
      this.flush();
    });
  }

  get #hasEvents(): boolean {
    return this.#held.length > 0 || this.#retries.length > 0;
  }

  #freeBytes(): number {
    const allowed = this.#limits.bytes.maxBytes - this.#bytesAway;
    return Math.min(allowed, this.#writer.room?.bytesFor(this) ?? Infinity);
  }

  #spendCredit(): void {
    const { maxDemand = Infinity } = this.#limits;
    const count = Math.min(this.#credit, maxDemand - this.#upstream.owed - this.#held.length);
    if (count <= 0 || !this.#open || !this.#upstream.isLive) return;
    this.#credit -= count;
    this.#upstream.ask(count);
  }

  #takeParcel(): Parcel {
    const before = this.#held.bytes;
    const events = this.#held.take(this.#stride, this.#batchBytes);
    return { events, bytes: before - this.#held.bytes, isRetry: false };
  }

  #send(parcel: Parcel): void {
    this.#postedAt = now();
    try {
      const bytes = this.#writer.write(parcel);
      this.#bytesAway += bytes;
    } catch (reason) {
      if (parcel.isRetry && parcel.events.length === 1) this.#end(failure(reason), true);
      else this.#retries.unshift(...halve(parcel));
    }
  }

  #end(ending: Ending, refused: boolean): void {
    this.#open = false;
    this.#onEnd(ending, refused);
  }
}

/** Splits a batch that failed, so that the events before the one at fault get through. */
function halve({ events, bytes }: Parcel): Parcel[] {
  if (events.length === 1) return [{ events, bytes, isRetry: true }];
  const middle = events.length >> 1;
  return [
    { events: events.slice(0, middle), bytes: Math.ceil(bytes / 2), isRetry: true },
    { events: events.slice(middle), bytes: Math.floor(bytes / 2), isRetry: true },
  ];
}
