import { type CancelTimer, systemClock } from "../../core/helpers/clock.js";
import { HeadgateError } from "../../core/helpers/errors.js";
import { noop } from "../../core/helpers/promises.js";
import type { Outlet } from "../../core/protocol/outlet.js";
import { type Acknowledger, createMessage, type Message } from "../../pipeline/message.js";
import { closedError } from "./errors.js";
import type { QueueSettings } from "./options.js";
import type { Store } from "./store.js";
import { Undelivered, type Ticket } from "./undelivered.js";

/** No new block is read while this many failed messages wait, which bounds their memory. */
const MAX_DELAYED = 100_000;

/** A message of a file queue. With the action `"delete"` it is dropped even if it failed. */
export type FileQueueMessage<T> = Message<T, { readonly sequence: number }, "delete", never>;

/** Hands records out as messages, and sees each one acknowledged or due again. */
export class Deliveries<T> {
  readonly #store: Store;
  readonly #settings: QueueSettings<T>;
  readonly consumers = new Set<Outlet<FileQueueMessage<T>>>();
  /** The sequence numbers that were delivered and are not settled. */
  readonly out = new Set<number>();
  closed = false;
  readonly #undelivered: Undelivered;
  readonly #timers = new Set<CancelTimer>();
  readonly #running = new Set<Promise<unknown>>();
  #delayed = 0;
  #loading = false;
  readonly #acknowledger: Acknowledger = {
    ack: (successful, failed) => this.#settle(successful, failed),
  };

  constructor(store: Store, settings: QueueSettings<T>) {
    this.#store = store;
    this.#settings = settings;
    this.#undelivered = new Undelivered(store);
    store.records.onCommit = () => this.#wake();
  }

  get exhausted(): boolean {
    return this.#store.pending === this.out.size;
  }

  /** Adds up to `limit` loaded messages to `messages`, and keeps those if it throws. */
  take(limit: number, messages: FileQueueMessage<T>[]): void {
    const { loaded } = this.#undelivered;
    while (messages.length < limit && loaded.length > 0) {
      const { ticket, payload } = loaded.shift();
      const { sequence, attempt } = ticket;
      if (this.#store.acked.covers(sequence)) continue;
      this.out.add(sequence);
      let data: T;
      try {
        // A copy, so that a value which keeps its bytes does not keep the whole block.
        data = this.#settings.codec.decode(new Uint8Array(payload));
      } catch (error) {
        this.#undecodable(ticket, new Uint8Array(payload), error);
        continue;
      }
      const acknowledger = this.#acknowledger;
      const options = { acknowledger, ackData: ticket, metadata: { sequence }, attempt };
      messages.push(createMessage<T, { sequence: number }, "delete">(data, options));
    }
  }

  /** Starts a read if there is anything to read, and wakes the consumers after it. */
  load(): void {
    const undelivered = this.#undelivered;
    if (this.#loading) return;
    if (
      undelivered.returned.length === 0 &&
      (!undelivered.hasUnread || this.#delayed >= MAX_DELAYED)
    )
      return;
    this.#loading = true;
    const read = undelivered.load().catch((error: unknown) => this.#fail(error));
    void this.#track(read).then(() => {
      this.#loading = false;
      this.#wake();
    });
  }

  purge(): Promise<void> {
    const purged = this.#store.purge(() => this.out.clear());
    return this.#track(purged.finally(() => this.#wake()));
  }

  async close(): Promise<void> {
    this.closed = true;
    for (const cancel of this.#timers) cancel();
    this.#wake();
    await Promise.all(this.#running);
  }

  async #settle(successful: Message[], failed: Message[]): Promise<void> {
    const done = successful.map(({ ackData }) => ackData as Ticket);
    const again: Ticket[] = [];
    for (const { ackData, action, status } of failed) {
      const ticket = ackData as Ticket;
      if (action === "delete") done.push(ticket);
      else if (status !== "released") again.push(ticket);
      else if (this.out.delete(ticket.sequence)) this.#undelivered.returned.push(ticket);
    }
    this.#delay(again);
    if (failed.length > 0) this.#wake();
    if (done.length > 0) await this.#track(this.#delete(done));
  }

  async #delete(tickets: Ticket[]): Promise<void> {
    if (this.closed) throw closedError();
    try {
      await this.#store.acknowledge(
        tickets.map(({ sequence }) => [sequence, sequence + 1]),
        () => tickets.forEach(({ sequence }) => this.out.delete(sequence)),
      );
    } catch (error) {
      this.#delay(tickets);
      throw error;
    }
    await this.#store.tidy();
  }

  #delay(failed: Ticket[]): void {
    const tickets = failed.filter(({ sequence }) => this.out.delete(sequence));
    if (tickets.length === 0 || this.closed) return;
    this.#delayed += tickets.length;
    const cancel = systemClock.after(this.#settings.redeliveryDelay, () => {
      this.#timers.delete(cancel);
      this.#delayed -= tickets.length;
      for (const ticket of tickets) {
        this.#undelivered.returned.push({ ...ticket, attempt: ticket.attempt + 1 });
      }
      this.#wake();
    });
    this.#timers.add(cancel);
  }

  /** The record steps aside like a failed message, so a new subscription gets those behind it. */
  #undecodable(ticket: Ticket, bytes: Uint8Array, error: unknown): void {
    const { sequence, segment, offset } = ticket;
    const { onUndecodable } = this.#settings;
    if (!onUndecodable) {
      this.#delay([ticket]);
      throw new HeadgateError(
        "UNDECODABLE_RECORD",
        `Record ${sequence}, at offset ${offset} of ${segment.file}, cannot be decoded. ` +
          `Open the queue with the codec that wrote it, or take it out with onUndecodable.`,
        { cause: error },
      );
    }
    Promise.resolve({ sequence, bytes, error })
      .then(onUndecodable)
      .then(() => this.#track(this.#delete([ticket])))
      .catch((reason: unknown) => {
        this.#delay([ticket]);
        this.#fail(reason);
      });
  }

  #track<R>(task: Promise<R>): Promise<R> {
    const ended: Promise<unknown> = task.then(noop, noop).then(() => this.#running.delete(ended));
    this.#running.add(ended);
    return task;
  }

  #wake(): void {
    for (const consumer of [...this.consumers]) consumer.wake();
  }

  #fail(error: unknown): void {
    for (const consumer of [...this.consumers]) consumer.fail(error);
  }
}
