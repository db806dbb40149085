import { noop, unlessStuck } from "../core/promises.js";
import type { Subscriber } from "../core/protocol.js";
import { Reader } from "../core/reader.js";
import { ownIterator } from "./iterable.js";

/** Ix's iterables take a signal here, and use it to abandon a pending read. */
interface AbortableIterable<T> {
  [Symbol.asyncIterator](signal?: AbortSignal): AsyncIterator<T>;
}

interface NodeStream {
  on(event: "error", listener: () => void): unknown;
  destroy(reason?: unknown): unknown;
}

function isNodeStream(value: object): value is NodeStream {
  return "destroy" in value && "pipe" in value && "on" in value;
}

/** Keeps a Node stream's error from crashing the process while it waits for demand. */
export function holdStreamError(iterable: object): void {
  if (isNodeStream(iterable)) iterable.on("error", noop);
}

/** Steps an async iterator, and delivers each event as it arrives. */
export class AsyncIterableReader<T> extends Reader<T> {
  private iterator: AsyncIterator<T> | undefined;
  private controller: AbortController | undefined;
  private exhausted = false;

  constructor(
    subscriber: Subscriber<T>,
    private readonly iterable: AbortableIterable<T>,
  ) {
    super(subscriber);
  }

  protected read(): void {
    if (!this.iterator && this.iterable[Symbol.asyncIterator].length > 0) {
      this.controller = new AbortController();
      this.iterator = this.iterable[Symbol.asyncIterator](this.controller.signal);
    }
    this.iterator ??= this.iterable[Symbol.asyncIterator]();
    // Set first, because `next` itself may cancel the stream and then never answer.
    this.reading = true;
    this.when(Promise.resolve(this.iterator.next()), this.accept);
  }

  private readonly accept = (step: IteratorResult<T>): void => {
    if (!step.done) return this.emit([step.value]);
    this.exhausted = true;
    this.end();
  };

  protected override readFailed(reason: unknown): void {
    this.exhausted = true;
    this.fail(reason);
  }

  protected dispose(reason: unknown): unknown {
    if (this.exhausted) return undefined;
    // Its iterator would only notice `return()` after the next chunk.
    if (isNodeStream(this.iterable)) this.iterable.destroy(reason);
    this.controller?.abort(reason);
    const returned = (this.iterator ?? ownIterator(this.iterable))?.return?.();
    return this.reading ? unlessStuck(() => this.reading, returned) : returned;
  }
}
