import type { EventBuffer } from "../core/buffers/buffer.js";
import type { Lender } from "../core/buffers/lender.js";
import { isPromiseLike } from "../core/helpers/promises.js";
import { Context } from "../core/protocol/context.js";
import { COMPLETED, type Ending, failure } from "../core/protocol/contract.js";
import type { Sink, SinkConsumer } from "./sink.js";

/** What tells `forEach` and `consume` apart. */
export interface Handler<T> {
  /** Where events wait for their call. */
  readonly held: EventBuffer<T>;
  /** The most events in one call. */
  readonly chunkSize: number;
  /** Whether it takes single events, and orders none until it has had all that came. */
  readonly isOneByOne?: boolean;
  /** The next call waits for the promise that this may return. */
  handle(events: readonly T[], context: Context): unknown;
  /** How many events to have on order, given those that are and those in the running call. */
  order(owed: number, inCall: number): number;
  /** Sees each delivery first. */
  note?(events: readonly T[]): void;
}

/** Hands the events of a sink to a callback, one call at a time. */
export class Handling<T> implements SinkConsumer<T, void> {
  readonly #sink: Sink<T, void>;
  readonly #handler: Handler<T>;
  readonly #held: EventBuffer<T>;
  /** Set during a call. */
  #running: Context | undefined;
  #callSize = 0;
  #handled = 0;
  /** Set once no more events will come. Those that are held come first. */
  #ending: Ending | undefined;

  constructor(sink: Sink<T, void>, handler: Handler<T>) {
    this.#sink = sink;
    this.#handler = handler;
    this.#held = handler.held;
  }

  begin(): void {
    this.#sink.link.setFreeBytes(this.#held.freeBytes);
    this.#advance();
  }

  receive(events: readonly T[], lender: Lender<T> | undefined): void {
    const mustWait = this.#running || this.#held.length > 0;
    try {
      if (mustWait) this.#held.pushAll(events, lender);
      else if (events.length <= this.#handler.chunkSize) this.#call(events);
      else if (this.#handler.isOneByOne && !lender) this.#callEach(events);
      else this.#held.pushAll(events, lender);
      this.#handler.note?.(events);
    } catch (reason) {
      this.#ending ??= failure(reason);
      void this.#sink.upstream.cancel(reason);
    }
    this.#advance();
  }

  ended(ending: Ending): void {
    this.#ending = ending;
    this.#advance();
  }

  stopped(reason: unknown): void {
    this.#held.discard();
    Context.abort(this.#running, reason);
  }

  /** Takes no more events, and completes once the running call has returned. */
  leave(reason: unknown): void {
    void this.#sink.upstream.cancel(reason);
    this.#held.discard();
    this.ended(COMPLETED);
  }

  result(): void {}

  #advance(): void {
    const { link } = this.#sink;
    const held = this.#held;
    while (!this.#running && held.length > 0) {
      this.#call(held.take(this.#handler.chunkSize, held.limit!.maxBytes));
      if (!this.#running && held.length > 0) this.#ask();
    }
    if (!this.#running && this.#ending) return this.#sink.settle(this.#ending);
    this.#ask();
    link.setFreeBytes(held.freeBytes);
    link.setConsumerBusy(this.#running !== undefined);
  }

  #ask(): void {
    const { upstream } = this.#sink;
    const inCall = this.#running ? this.#callSize : 0;
    upstream.askUpTo(this.#handler.order(upstream.owed, inCall));
  }

  /** Only the events behind a call that waits need the buffer, which weighs them. */
  #callEach(events: readonly T[]): void {
    const { upstream } = this.#sink;
    for (let i = 0; i < events.length && upstream.isLive; i++) {
      if (this.#running) return this.#held.pushAll(events, undefined, i);
      this.#call([events[i]]);
    }
  }

  #call(events: readonly T[]): void {
    this.#running = new Context(this.#handled);
    this.#callSize = events.length;
    this.#handled += events.length;
    try {
      const result = this.#handler.handle(events, this.#running);
      if (isPromiseLike(result)) Promise.resolve(result).then(this.#callFinished, this.#callFailed);
      else this.#running = undefined;
    } catch (reason) {
      this.#callFailed(reason);
    }
  }

  readonly #callFinished = (): void => {
    this.#running = undefined;
    this.#sink.link.run.noteProgress();
    this.#ask();
    this.#advance();
  };

  readonly #callFailed = (reason: unknown): void => this.#sink.stop(reason);
}
