import { checkFunction } from "../core/helpers/options.js";
import type { Source } from "../core/source.js";
import { WrittenChunks } from "./written-chunks.js";

/**
 * Makes a `WritableStream` whose chunks are the source that `sink` reads. `sink` is called at once,
 * and can read that source only once.
 *
 * A write resolves when the sink asks for the next chunk. You may then reuse its buffer if the sink
 * is a `forEach` with an async action that reads the source directly, but not if it reads ahead or
 * keeps chunks, as `consume` and `toArray` do.
 *
 * Closing waits for the sink's promise. Aborting fails the source with the reason, and also waits.
 * If the sink rejects, so does the stream; if it resolves early, the stream fails with `CLOSED`.
 *
 * @example
 * ```ts
 * import { batch, forEach, toReadableStream, toWritableStream } from "headgate";
 *
 * const pairs = toWritableStream<number>((source) =>
 *   forEach(source.pipe(batch({ size: 2 })), (pair) => console.log(pair)),
 * );
 * await toReadableStream([1, 2, 3]).pipeTo(pairs);
 * // => [ 1, 2 ]
 * // => [ 3 ]
 * ```
 */
export function toWritableStream<T>(
  sink: (source: Source<T>) => Promise<unknown>,
): WritableStream<T> {
  checkFunction("sink", sink);
  const chunks = new WrittenChunks<T>(false);
  chunks.endWith(Promise.resolve(sink(chunks.source)));
  return chunks.writable;
}
