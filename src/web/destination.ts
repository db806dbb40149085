import { closedError, HeadgateError } from "../core/helpers/errors.js";
import type { WritableStreamLike } from "./types.js";

/** A stream that is open for writing, whether it is a Web Stream or Node's. */
export interface Destination<T> {
  /** Resolves if the stream has closed, and rejects if it fails or leaves before it is closed. */
  readonly closed: Promise<unknown>;
  /** Returns a promise to wait for if the stream says that it is full. */
  write(event: T): Promise<unknown> | undefined;
  close(): Promise<void>;
  abort(reason: unknown): Promise<void>;
  release(): void;
}

/** What a {@link Destination} reports of each write. */
export interface WriteListener {
  written(): void;
  failed(reason: unknown): void;
}

/** Locks a `WritableStream`. */
export function webDestination<T>(
  writable: WritableStreamLike<T>,
  { written, failed }: WriteListener,
): Destination<T> {
  if (writable.locked) {
    throw new HeadgateError("STREAM_LOCKED", "The stream is locked to another writer");
  }
  const writer = writable.getWriter();
  let pending = 0;
  const finished = (): void => {
    pending--;
    written();
  };
  return {
    closed: writer.closed,
    write(event) {
      let write: Promise<void>;
      try {
        write = writer.write(event).then(finished, failed);
      } catch {
        // Where the standard rejects a write to a closed stream, Node 20 fails an assertion.
        throw closedError();
      }
      pending++;
      if (writer.desiredSize! > 0) return undefined;
      // With a high-water mark of 0, `ready` never resolves, and only one write is ever pending.
      return pending > 1 ? writer.ready : write;
    },
    close: () => writer.close(),
    abort: (reason) => writer.abort(reason),
    release: () => writer.releaseLock(),
  };
}
