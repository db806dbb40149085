import { HeadgateError } from "../core/errors.js";
import { byteSize, DEFAULT_MAX_BYTES, EventBuffer } from "../core/event-buffer.js";
import { Outlet } from "../core/outlet.js";
import type { OverflowPolicy } from "../core/overflow.js";
import type { Pacer } from "../core/pacer.js";
import type { Ending, Subscriber, Subscription } from "../core/protocol.js";
import { Queue } from "../core/queue.js";
import { failed } from "./failed.js";

interface Sender {
  /** How many events and bytes the channel had accepted before this one. */
  position: number;
  offset: number;
  resolve(): void;
  reject(reason: unknown): void;
}

/** The queue behind a channel. It outlives the wait for a consumer. */
export class Mailbox<T> {
  readonly queued = new EventBuffer<T>();
  readonly controller = new AbortController();
  ending: Ending | undefined;
  /** Their events are already queued, which keeps `send` and `push` in the order of the calls. */
  private readonly senders = new Queue<Sender>();
  private accepted = 0;
  private acceptedBytes = 0;
  private outlet: MailboxOutlet<T> | undefined;

  constructor(
    private readonly capacity: number,
    private readonly maxBytes: number,
    private readonly policy: OverflowPolicy<T>,
  ) {}

  connect(subscriber: Subscriber<T>): Subscription {
    if (!this.outlet) return (this.outlet = new MailboxOutlet(subscriber, this));
    // So that `retry` reports the failure, not its own second connection.
    if (this.ending?.failed && !this.controller.signal.aborted)
      return failed(this.ending.reason).connect(subscriber);
    const message = "A channel has one consumer. For several, use broadcast or distribute.";
    return failed(new HeadgateError("ALREADY_CONNECTED", message)).connect(subscriber);
  }

  send(event: T): Promise<void> {
    if (this.ending) return Promise.reject(closedError(this.ending.reason));
    const sent = new Promise<void>((resolve, reject) => {
      this.senders.push({ position: this.accepted, offset: this.acceptedBytes, resolve, reject });
      this.queued.push(event);
      this.count(event);
      this.admitSenders();
      this.outlet?.drain();
    });
    // A loop of sends to a consumer that keeps up would never let the event loop turn.
    const pacer = this.outlet?.pacer;
    if (!pacer?.isDue()) return sent;
    const turned = new Promise<void>((resolve) => pacer.wait(resolve));
    return sent.then(() => turned);
  }

  push(event: T): boolean {
    if (this.ending) return false;
    try {
      const dropped = this.policy.admit(this.queued, [event]);
      const kept = dropped === 0 || this.policy.overflow === "keep-last";
      if (kept) this.count(event);
      this.outlet?.drain();
      return kept;
    } catch (reason) {
      this.end({ failed: true, reason });
      this.controller.abort(reason);
      return false;
    }
  }

  end(ending: Ending): void {
    this.ending ??= ending;
    this.outlet?.drain();
  }

  admitSenders(): void {
    const { senders, queued } = this;
    const removed = this.accepted - queued.length;
    const removedBytes = this.acceptedBytes - queued.bytes;
    while (
      senders.length > 0 &&
      senders.peek().position - removed < this.capacity &&
      senders.peek().offset - removedBytes < this.maxBytes
    ) {
      senders.shift().resolve();
    }
  }

  cancel(reason: unknown): void {
    this.ending ??= { failed: true, reason };
    for (const sender of this.senders.take(Infinity)) sender.reject(closedError(reason));
    this.controller.abort(reason);
  }

  private count(event: T): void {
    this.accepted++;
    this.acceptedBytes += byteSize(event);
  }
}

function closedError(cause: unknown): HeadgateError {
  const message = "Cannot send: the channel was closed, or its consumer has left";
  return new HeadgateError("CLOSED", message, { cause });
}

class MailboxOutlet<T> extends Outlet<T> {
  private drained = false;
  private moving = false;

  constructor(
    subscriber: Subscriber<T>,
    private readonly mailbox: Mailbox<T>,
  ) {
    super(subscriber);
  }

  get pacer(): Pacer | undefined {
    return this.link.scope.pacer;
  }

  protected pull(): void {
    if (this.moving) return;
    const { queued } = this.mailbox;
    this.moving = true;
    while (queued.length > 0 && this.wanted > 0) {
      const events = queued.take(this.wanted, DEFAULT_MAX_BYTES);
      this.mailbox.admitSenders();
      this.emit(events);
    }
    this.moving = false;
    if (queued.length === 0 && this.mailbox.ending) {
      this.drained = true;
      this.finish(this.mailbox.ending);
    }
  }

  protected release(reason: unknown): void {
    if (!this.drained) this.mailbox.cancel(reason);
    this.mailbox.queued.clear();
  }
}
