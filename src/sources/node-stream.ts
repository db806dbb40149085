import { DEFAULT_MAX_DEMAND } from "../core/helpers/limits.js";
import { has } from "../core/helpers/shapes.js";
import { type Ending, failure } from "../core/protocol/contract.js";
import type { Outlet } from "../core/protocol/outlet.js";
import { AsyncReader } from "./async-reader.js";

/** A Node `Readable`, or a stream of another package that looks like one. */
export interface NodeStream<T> extends AsyncIterable<T> {
  on(event: "error", listener: () => void): unknown;
  destroy(reason?: unknown): unknown;
  read(): T | null;
  readonly readableLength: number;
  /** An HTTP message has a version, and a request a method too. */
  readonly httpVersion?: string;
  readonly method?: string | null;
}

/**
 * Node's own iterator names its stream, whose `read` then gives the same events. Without that
 * undocumented field, events are read one at a time.
 */
export type NodeIterator<T> = AsyncIterator<T> & { stream?: unknown };

export function isNodeStream<T>(value: unknown): value is NodeStream<T> {
  return has(value, "destroy") && has(value, "pipe") && has(value, "on");
}

/**
 * Reads a Node stream. Its iterator does the waiting and knows every way to end, while what the
 * stream has buffered is taken without a promise for each event.
 *
 * @param chunks - Gives the iterator, if that is not simply the stream's own.
 */
export function readNodeStream<T>(
  outlet: Outlet<T>,
  stream: NodeStream<T>,
  chunks: AsyncIterable<T> = stream,
): AsyncReader<T> {
  let iterator: NodeIterator<T> | undefined;
  let failed: Ending | undefined;

  const readBuffered = (): T | null =>
    iterator?.stream === stream && stream.readableLength > 0 ? stream.read() : null;

  /** The iterator would drop the buffer, such as the rows that came before a bad one. */
  const failAfterBuffer = (reason: unknown): IteratorResult<T> => {
    failed = failure(reason);
    const value = readBuffered();
    if (value === null) throw reason;
    return { value };
  };

  return new AsyncReader(outlet, {
    takeReady(demand) {
      const events: T[] = [];
      const budget = outlet.startChunk();
      while (events.length < Math.min(demand, DEFAULT_MAX_DEMAND)) {
        const event = readBuffered();
        if (event === null) break;
        events.push(event);
        if (budget.isSpentBy(event)) break;
      }
      return events;
    },
    next() {
      if (failed) return failAfterBuffer(failed.reason);
      iterator ??= chunks[Symbol.asyncIterator]();
      return Promise.resolve(iterator.next()).catch(failAfterBuffer);
    },
    stop(reason, hasEnded) {
      if (hasEnded) return undefined;
      // Its iterator would only notice `return()` after the next chunk.
      destroy(stream, reason);
      return iterator?.return?.(reason);
    },
  });
}

/** Destroys a stream with the care for HTTP messages that `for await` takes. */
function destroy(stream: NodeStream<unknown>, reason: unknown): void {
  const isHttp = stream.httpVersion !== undefined;
  // A server still needs the socket of a request, to answer it.
  if (isHttp && stream.method) Reflect.set(stream, "socket", null);
  // A response would pass the reason on to its request, where nothing may be listening for errors.
  stream.destroy(isHttp && !stream.method ? undefined : reason);
}
