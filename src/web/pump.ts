import { closedError, HeadgateError } from "../core/errors.js";
import { unlessStuck } from "../core/promises.js";
import { type Ending, failure, type SinkOptions } from "../core/protocol.js";
import type { Source } from "../core/source.js";
import { sinkForEach } from "../sinks/for-each.js";
import type { WritableStreamLike } from "./types.js";

/** Options for {@link writeTo}. */
export interface WriteToOptions extends SinkOptions {
  /**
   * Leaves the stream open when the input completes.
   * @defaultValue false
   */
  preventClose?: boolean;
  /**
   * Leaves the stream open when the input fails or the signal aborts.
   * @defaultValue false
   */
  preventAbort?: boolean;
}

export interface Pump {
  readonly done: Promise<void>;
  /** Fails now, without waiting for the writes that are pending. */
  stop(reason: unknown): void;
}

/**
 * Writes a source to a `WritableStream` as fast as that takes it, and leaves it unlocked.
 *
 * @param beforeAbort - Called when the source has failed and its events are written. The abort
 * waits for it.
 */
export function startPump<T>(
  source: Source<T>,
  writable: WritableStreamLike<T>,
  { signal, preventClose, preventAbort }: WriteToOptions,
  beforeAbort?: (reason: unknown) => Promise<void>,
): Pump {
  if (writable.locked) {
    throw new HeadgateError("STREAM_LOCKED", "The stream is locked to another writer");
  }
  const writer = writable.getWriter();
  /** Writes, or the close, that have not finished. */
  let pending = 0;
  let lastWrite: Promise<unknown> | undefined;
  let stoppedBy: Ending | undefined;
  let wake: () => void;
  const stopped = new Promise<void>((resolve) => (wake = resolve));
  const unlessStopped = (operation: unknown): Promise<unknown> =>
    Promise.race([operation, stopped]);

  const stop = (reason: unknown): void => {
    stoppedBy ??= failure(reason);
    sink.stop(reason);
    wake();
  };

  const watch = (operation: Promise<void>): Promise<unknown> => {
    pending++;
    return operation.then(
      () => pending--,
      (reason) => {
        pending--;
        stop(reason);
      },
    );
  };

  const sink = sinkForEach<T>((event) => {
    try {
      lastWrite = watch(writer.write(event));
    } catch {
      // Where the standard rejects a write to a closed stream, Node 20 fails an assertion.
      throw closedError();
    }
    if (writer.desiredSize! > 0) return;
    // With a high-water mark of 0, `ready` never resolves, and only one write is ever pending.
    return pending > 1 ? writer.ready : lastWrite;
  });

  const run = async (): Promise<void> => {
    const abort = (): void => stop(signal!.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort);
    writer.closed.then(() => sink.stop(closedError()), stop);
    try {
      await sink.start(source, { signal });
      await unlessStopped(lastWrite);
      if (!preventClose && !stoppedBy) await unlessStopped(watch(writer.close()));
      if (stoppedBy) throw stoppedBy.reason;
    } catch (reason) {
      // Aborting drops the stream's queue, so what the source sent before failing goes first.
      await unlessStopped(lastWrite);
      if (!stoppedBy) await unlessStopped(beforeAbort?.(reason));
      if (!preventAbort) await unlessStuck(() => pending, writer.abort(reason));
      throw reason;
    } finally {
      signal?.removeEventListener("abort", abort);
      writer.releaseLock();
    }
  };

  return { done: run(), stop };
}
