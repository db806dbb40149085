import { finishesInGrace, onAbort } from "../core/helpers/abort.js";
import { closedError } from "../core/helpers/errors.js";
import { both, noop, unlessStuck } from "../core/helpers/promises.js";
import { type Ending, failure, type SinkOptions } from "../core/protocol/contract.js";
import type { Connect } from "../core/protocol/outlet.js";
import { oneByOne } from "../sinks/for-each.js";
import { Handling } from "../sinks/handling.js";
import { Sink } from "../sinks/sink.js";
import { ALLOWANCE, ReadAllowance } from "./allowance.js";
import { webDestination, type WriteListener } from "./destination.js";
import { isNodeWritable, nodeDestination } from "./node-destination.js";
import type { NodeWritableLike, WritableStreamLike } from "./types.js";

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

/** How the reader of a transform's output holds back the writing of its input. */
export interface OutputSide<T> {
  /** Called before each write. The next one waits for the promise that it may return. */
  admit(event: T): Promise<void> | undefined;
  /** Called when the source has failed and its events are written. The abort waits for it. */
  beforeAbort(reason: unknown): Promise<void>;
}

/** Writes a source to a Web or Node stream as fast as that takes it, and then lets go of it. */
export function startWriting<T>(
  source: Connect<T>,
  writable: WritableStreamLike<T> | NodeWritableLike<T>,
  { signal, preventClose, preventAbort }: WriteToOptions,
  output?: OutputSide<T>,
): Writing {
  const sink = new Sink<T, void>({ signal });
  /** It is renewed whenever no write is pending. */
  const allowance = new ReadAllowance<T>();
  /** Writes, or the close, that have not finished. */
  let pending = 0;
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

  const listener: WriteListener = {
    written() {
      if (--pending === 0) allowance.renew();
    },
    failed(reason) {
      stop(reason);
      listener.written();
    },
  };
  const destination = isNodeWritable<T>(writable)
    ? nodeDestination(writable, listener)
    : webDestination(writable, listener);

  const writeEach = oneByOne<T>((event) => {
    const outputRead = output?.admit(event);
    allowance.spend(event);
    let ready: unknown;
    pending++;
    try {
      ready = destination.write(event);
    } catch (reason) {
      listener.written();
      throw reason;
    }
    return both(allowance.isSpent ? both(allowance.renewed(), ready) : ready, outputRead);
  });
  writeEach.held.setLimit(ALLOWANCE);

  const writesFinished = (): Promise<unknown> => unlessStopped(pending > 0 && allowance.renewed());

  const close = (): Promise<unknown> => {
    pending++;
    return unlessStopped(destination.close().then(listener.written, listener.failed));
  };

  const run = async (): Promise<void> => {
    const stopWatching = onAbort(signal, stop);
    destination.closed.then(() => sink.stop(closedError()), stop);
    try {
      await sink.start(source, new Handling(sink, writeEach));
      // Closing need not wait for the writes, which a corked Node stream finishes only then.
      if (!preventClose && !stoppedBy) await close();
      await writesFinished();
      if (stoppedBy) throw stoppedBy.reason;
    } catch (reason) {
      // Aborting drops the stream's queue, so what the source sent before failing goes first.
      await writesFinished();
      if (!stoppedBy) await unlessStopped(output?.beforeAbort(reason));
      if (!preventAbort) {
        await finishesInGrace(
          unlessStuck(() => pending > 0, destination.abort(reason)),
          signal,
        );
      }
      throw reason;
    } finally {
      stopWatching();
      destination.release();
    }
  };

  return { done: run(), stop };
}
