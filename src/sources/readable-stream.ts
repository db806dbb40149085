import { HeadgateError, HttpStatusError } from "../core/errors.js";
import type { ReadableStreamLike, ResponseLike } from "../core/input.js";
import { quietly, unlessStuck } from "../core/promises.js";
import type { Subscriber } from "../core/protocol.js";
import { Reader } from "../core/reader.js";

type StreamReader<T> = ReturnType<Exclude<ReadableStreamLike<T>, ReadableStream<T>>["getReader"]>;

/** Reads a `ReadableStream` a chunk at a time, and leaves it unlocked. `null` is an empty stream. */
export class ReadableStreamReader<T> extends Reader<T> {
  private reader: StreamReader<T> | undefined;

  constructor(
    subscriber: Subscriber<T>,
    private readonly stream: ReadableStreamLike<T> | null,
  ) {
    super(subscriber);
  }

  protected read(): void {
    if (!this.stream) return this.end();
    this.when((this.reader ??= lock(this.stream)).read(), this.accept);
  }

  private readonly accept = (step: Awaited<ReturnType<StreamReader<T>["read"]>>): void =>
    step.done ? this.end() : this.emit([step.value]);

  protected dispose(reason: unknown): unknown {
    if (!this.stream) return undefined;
    const reader = this.reader ?? lock(this.stream);
    // Cancelling a stream that has ended does nothing.
    const cancelled = quietly(() => reader.cancel(reason));
    reader.releaseLock();
    return unlessStuck(() => this.reading, cancelled);
  }
}

function lock<T>(stream: ReadableStreamLike<T>): StreamReader<T> {
  if (!("locked" in stream && stream.locked)) return stream.getReader();
  throw new HeadgateError(
    "STREAM_LOCKED",
    "The stream is locked to another reader. To read it in several places, use broadcast.",
  );
}

/** Reads the body of a `Response`, unless its status or an earlier read rules that out. */
export class ResponseReader<T> extends ReadableStreamReader<T> {
  private checked = false;

  constructor(
    subscriber: Subscriber<T>,
    private readonly response: ResponseLike<T> & { bodyUsed?: boolean },
    private readonly checkStatus: boolean,
  ) {
    super(subscriber, response.body);
  }

  protected override read(): void {
    if (!this.checked) {
      const { ok, status, statusText, bodyUsed } = this.response;
      if (this.checkStatus && !ok) throw new HttpStatusError(status, statusText);
      if (bodyUsed) throw new HeadgateError("BODY_USED", "The response body has already been read");
      this.checked = true;
    }
    super.read();
  }
}
