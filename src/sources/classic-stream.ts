import type { EventBuffer } from "../core/buffers/buffer.js";
import { ChunkBudget } from "../core/buffers/chunk-budget.js";
import { OverflowRule } from "../core/buffers/overflow.js";
import { HeadgateError } from "../core/helpers/errors.js";
import { DEFAULT_MAX_DEMAND } from "../core/helpers/limits.js";
import { inMicrotask, quietly } from "../core/helpers/promises.js";
import { has } from "../core/helpers/shapes.js";
import { COMPLETED, type Ending, failure } from "../core/protocol/contract.js";
import type { Outlet } from "../core/protocol/outlet.js";
import { AsyncReader } from "./async-reader.js";

/** A Node stream without an async iterator. It emits `data` whether or not anything listens. */
export interface ClassicStream {
  on(name: string, listener: (value: never) => void): unknown;
  removeListener(name: string, listener: (value: never) => void): unknown;
  pause?(): unknown;
  resume?(): unknown;
  destroy?(reason?: unknown): unknown;
  readonly readable?: boolean;
  readonly destroyed?: boolean;
  /** Only a stream of readable-stream 1 or 2 has these. */
  read?(): unknown;
  /** They have no `readableLength`. Without this, a failure drops the chunks in their buffer. */
  readonly _readableState?: { buffer?: { length: number } };
}

export function isClassicStream(value: unknown): value is ClassicStream {
  if (!has<ClassicStream>(value, "pipe") || !has(value, "on")) return false;
  // A `Writable` inherits `pipe` too.
  const isReadable = typeof value.readable === "boolean" || has(value, "resume");
  return isReadable && !has(value, Symbol.asyncIterator);
}

/** The streams that have been given to Headgate. */
const feeds = new WeakMap<object, unknown>();

/** Pauses a classic stream and listens to it from now on, unless that has been done already. */
export function feedOf<T>(stream: ClassicStream, overflow?: OverflowRule<T>): ClassicFeed<T> {
  const known = feeds.get(stream) as ClassicFeed<T> | undefined;
  const feed = known ?? new ClassicFeed(stream, overflow ?? new OverflowRule<T>(undefined));
  feeds.set(stream, feed);
  return feed;
}

/** Lets a classic stream flow as far as demand goes, and buffers what it emits beyond that. */
export class ClassicFeed<T> {
  readonly #stream: ClassicStream;
  readonly #overflow: OverflowRule<T>;
  readonly #events: EventBuffer<T>;
  readonly #budget = new ChunkBudget();
  /** How many more events it may emit before it is paused. */
  #room = 0;
  /** Set once the outcome is known. The events come first. */
  #ending: Ending | undefined;
  #isListening = true;
  readonly #readers: (() => void)[] = [];

  constructor(stream: ClassicStream, overflow: OverflowRule<T>) {
    this.#stream = stream;
    this.#overflow = overflow;
    this.#events = overflow.createBuffer();
    // This one stays, since a stream that has failed may emit more errors.
    stream.on("error", this.#failed);
    stream.pause?.();
    stream.on("data", this.#receive);
    stream.on("end", this.#ended);
    stream.on("close", this.#closed);
    if (stream.readable === false || stream.destroyed)
      this.fail(closed("before it was given to Headgate"));
  }

  get ending(): Ending | undefined {
    return this.#ending;
  }

  /** How many chunks wait inside a stream that emits them only a tick after `resume`. */
  get heldInside(): number {
    return this.#stream._readableState?.buffer?.length ?? 0;
  }

  readInto(outlet: Outlet<T>): AsyncReader<T> {
    const events = this.#events;
    return new AsyncReader(outlet, {
      takeReady: (demand) => {
        if (events.length === 0 && !this.#ending) this.#flow(demand, outlet.link.chunkBytes);
        const count = Math.min(demand, DEFAULT_MAX_DEMAND);
        return events.length > 0 ? events.takeChunk(count, outlet.startChunk()) : [];
      },
      next: async () => {
        while (events.length === 0 && !this.#ending) {
          await new Promise<void>((wake) => this.#readers.push(wake));
          // Another reader may have had what came.
          if (events.length === 0 && !this.#ending) this.#flow(1, outlet.link.chunkBytes);
        }
        if (events.length > 0) return { value: events.shift() };
        if (this.#ending!.failed) throw this.#ending!.reason;
        return { done: true };
      },
      stop: (reason) => {
        events.discard();
        this.fail(reason ?? closed("by an earlier reader"));
      },
    });
  }

  /** Destroys the stream, unless it has its outcome. Readers get `reason` after the events. */
  fail(reason: unknown): void {
    if (!this.#isListening) return;
    this.#finish(failure(reason));
    this.#destroy(reason);
  }

  #flow(demand: number, maxBytes: number): void {
    const isPaused = this.#room <= 0;
    this.#room = Math.min(demand, DEFAULT_MAX_DEMAND);
    this.#budget.restart(maxBytes);
    try {
      if (isPaused) this.#stream.resume?.();
    } catch (reason) {
      this.fail(reason);
    }
  }

  readonly #receive = (event: T): void => {
    if (!this.#isListening) return;
    const events = this.#events;
    const overflow = this.#overflow;
    try {
      overflow.admit(events, [event]);
    } catch (reason) {
      return this.fail(reason);
    }
    overflow.warnIfPilingUp(events);
    if (this.#budget.isSpentBy(event) || overflow.fillOf(events) >= 1) this.#room = 0;
    // It is paused again if need be, since a `pipe` of the user's may have resumed it.
    if (--this.#room <= 0 && !this.#ending) this.#stream.pause?.();
    this.#wakeReaders();
  };

  readonly #ended = (): void => {
    if (!this.#ending) this.#finish(COMPLETED);
  };

  readonly #closed = (): void => {
    if (!this.#ending) this.fail(closed("before its end"));
  };

  readonly #failed = (reason: unknown): void => {
    if (this.#ending) return;
    this.#ending = failure(reason);
    void quietly(() => this.#flush());
    this.#finish(this.#ending);
    // Other listeners must hear of the error before they hear of a close.
    inMicrotask(() => this.#destroy(reason));
  };

  /** Gets what the stream has queued during a pause, such as the rows before a bad one. */
  #flush(): void {
    const stream = this.#stream;
    for (let left = this.heldInside; left > 0; left--) stream.read?.();
    // A transform has only so much to give, whereas a source might go on for ever.
    if (!stream._readableState && has(stream, "write")) stream.resume?.();
  }

  #finish(ending: Ending): void {
    const stream = this.#stream;
    this.#ending ??= ending;
    this.#isListening = false;
    stream.removeListener("data", this.#receive);
    stream.removeListener("end", this.#ended);
    stream.removeListener("close", this.#closed);
    this.#wakeReaders();
  }

  /** Some streams have no `destroy`, and others flow on after it. */
  #destroy(reason: unknown): void {
    void quietly(() => this.#stream.pause?.());
    void quietly(() => this.#stream.destroy?.(reason));
  }

  #wakeReaders(): void {
    while (this.#readers.length > 0) this.#readers.shift()!();
  }
}

function closed(when: string): HeadgateError {
  return new HeadgateError("CLOSED", `A classic Node stream was closed ${when}`);
}
