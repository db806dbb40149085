import { finishesInGrace, onAbort } from "../core/abort.js";
import { closedError, HeadgateError } from "../core/errors.js";
import type { Connect } from "../core/outlet.js";
import { noop, unlessStuck } from "../core/promises.js";
import { type Ending, failure, type SinkOptions } from "../core/protocol.js";
import { oneByOne } from "../sinks/for-each.js";
import { Handling } from "../sinks/handling.js";
import { Sink } from "../sinks/sink.js";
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

/** A source that is being written to a stream. */
export interface Writing {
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
export function startWriting<T>(
  source: Connect<T>,
  writable: WritableStreamLike<T>,
  { signal, preventClose, preventAbort }: WriteToOptions,
  beforeAbort?: (reason: unknown) => Promise<void>,
): Writing {
  if (writable.locked) {
    throw new HeadgateError("STREAM_LOCKED", "The stream is locked to another writer");
  }
  const writer = writable.getWriter();
  const sink = new Sink<T, void>({ signal });
  /** Writes, or the close, that have not finished. */
  let pending = 0;
  let lastWrite: Promise<unknown> | undefined;
  let stoppedBy: Ending | undefined;
  let wake = noop;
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

  const writeEach = oneByOne<T>((event) => {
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
    const stopWatching = onAbort(signal, stop);
    writer.closed.then(() => sink.stop(closedError()), stop);
    try {
      await sink.start(source, new Handling(sink, writeEach));
      await unlessStopped(lastWrite);
      if (!preventClose && !stoppedBy) await unlessStopped(watch(writer.close()));
      if (stoppedBy) throw stoppedBy.reason;
    } catch (reason) {
      // Aborting drops the stream's queue, so what the source sent before failing goes first.
      await unlessStopped(lastWrite);
      if (!stoppedBy) await unlessStopped(beforeAbort?.(reason));
      if (!preventAbort) {
        await finishesInGrace(
          unlessStuck(() => pending > 0, writer.abort(reason)),
          signal,
        );
      }
      throw reason;
    } finally {
      stopWatching();
      writer.releaseLock();
    }
  };

  return { done: run(), stop };
}
