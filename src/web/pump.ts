import { HeadgateError } from "../core/errors.js";
import { invalidOption } from "../core/options.js";
import { noop, unlessStuck } from "../core/promises.js";
import type { Connectable, Ending } from "../core/protocol.js";
import { EachSink } from "../sinks/for-each.js";
import { closedError } from "./runtime.js";
import type { WritableStreamLike } from "./types.js";

export interface PumpOptions {
  signal?: AbortSignal;
  preventClose?: boolean;
  preventAbort?: boolean;
  /** Called when the source has failed and its events are written. The abort waits for it. */
  beforeAbort?: (reason: unknown) => Promise<void>;
}

export function checkWritable(name: string, writable: WritableStreamLike<never>): void {
  if (typeof writable?.getWriter === "function") return;
  throw invalidOption(name, "a WritableStream", writable);
}

/** Writes a source to a `WritableStream` as fast as that takes it, and leaves it unlocked. */
export class Pump<T> {
  private readonly writer: ReturnType<WritableStreamLike<T>["getWriter"]>;
  private readonly sink = new EachSink<T>((event) => this.write(event));
  /** Writes, or the close, that have not finished. */
  private pending = 0;
  private lastWrite: Promise<void> | undefined;
  private failure: Ending | undefined;
  private wake = noop;
  private readonly stopped = new Promise<void>((resolve) => (this.wake = resolve));

  constructor(writable: WritableStreamLike<T>) {
    if (writable.locked) {
      throw new HeadgateError("STREAM_LOCKED", "The stream is locked to another writer");
    }
    this.writer = writable.getWriter();
  }

  /** Fails now, without waiting for the writes that are pending. */
  readonly stop = (reason: unknown): void => {
    this.failure ??= { failed: true, reason };
    this.sink.stop(reason);
    this.wake();
  };

  async run(source: Connectable<T>, options: PumpOptions): Promise<void> {
    const { writer } = this;
    const { signal, preventClose, preventAbort, beforeAbort } = options;
    const abort = (): void => this.stop(signal!.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort);
    writer.closed.then(() => this.sink.stop(closedError()), this.stop);
    try {
      await this.sink.start(source, { signal });
      await this.unlessStopped(this.lastWrite);
      if (!preventClose && !this.failure) await this.unlessStopped(this.track(writer.close()));
      if (this.failure) throw this.failure.reason;
    } catch (reason) {
      // Aborting drops the stream's queue, so what the source sent before failing goes first.
      await this.unlessStopped(this.lastWrite);
      if (!this.failure) await this.unlessStopped(beforeAbort?.(reason));
      if (!preventAbort) await unlessStuck(() => this.pending > 0, writer.abort(reason));
      throw reason;
    } finally {
      signal?.removeEventListener("abort", abort);
      writer.releaseLock();
    }
  }

  private write(event: T): unknown {
    const { writer } = this;
    try {
      this.lastWrite = this.track(writer.write(event));
    } catch {
      // Where the standard rejects a write to a closed stream, Node 20 fails an assertion.
      throw closedError();
    }
    if (writer.desiredSize! > 0) return undefined;
    // With a high-water mark of 0, `ready` never resolves, and only one write is ever pending.
    return this.pending > 1 ? writer.ready : this.lastWrite;
  }

  private track(operation: Promise<void>): Promise<void> {
    this.pending++;
    return operation.then(
      () => void this.pending--,
      (reason) => {
        this.pending--;
        this.stop(reason);
      },
    );
  }

  private unlessStopped(operation: Promise<void> | undefined): Promise<void> {
    return Promise.race([operation, this.stopped]);
  }
}
