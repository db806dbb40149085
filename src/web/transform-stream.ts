import { type AnyOperator, compose, type Operator } from "../core/source.js";
import { toConnect } from "../sources/to-connect.js";
import { openReadable } from "./readable-stream.js";
import type { StreamPair } from "./types.js";
import { WrittenChunks } from "./written-chunks.js";

/**
 * Applies operators as a pair of streams for `pipeThrough`.
 *
 * A write resolves when the operators ask for the next chunk or end. The readable side holds one
 * chunk, so start a write, read, and then await the write. You may then reuse its buffer if the
 * operators are done with a chunk when they ask for the next, as `stage` and `GorillaDecoderStream`
 * are. Do not reuse it if one reads ahead or keeps chunks, as `batch`, `prefetch` and `asyncMap`
 * do, or passes a view of it on to the reader.
 *
 * Closing resolves at once, and the reader gets the remaining output. Aborting rejects a pending
 * write at once, but the operators finish the chunks that they have taken, and the reader gets that
 * output and then the reason. Cancelling the readable side also stops the operators, and fails the
 * writable side. An operator's error fails both sides. If the operators end early, as `take` does,
 * the writable side fails with `CLOSED`.
 *
 * @example
 * ```ts
 * import { lines, map, toTransformStream } from "headgate";
 *
 * const lengths = toTransformStream(lines(), map((line) => line.length));
 * for await (const n of new Blob(["a\nbcd"]).stream().pipeThrough(lengths)) console.log(n);
 * // => 1
 * // => 3
 * ```
 */
export function toTransformStream<T>(): StreamPair<T, T>;
export function toTransformStream<T, A>(op1: Operator<T, A>): StreamPair<T, A>;
export function toTransformStream<T, A, B>(
  op1: Operator<T, A>,
  op2: Operator<A, B>,
): StreamPair<T, B>;
export function toTransformStream<T, A, B, C>(
  op1: Operator<T, A>,
  op2: Operator<A, B>,
  op3: Operator<B, C>,
): StreamPair<T, C>;
export function toTransformStream<T, A, B, C, D>(
  op1: Operator<T, A>,
  op2: Operator<A, B>,
  op3: Operator<B, C>,
  op4: Operator<C, D>,
): StreamPair<T, D>;
export function toTransformStream<T, A, B, C, D, E>(
  op1: Operator<T, A>,
  op2: Operator<A, B>,
  op3: Operator<B, C>,
  op4: Operator<C, D>,
  op5: Operator<D, E>,
): StreamPair<T, E>;
export function toTransformStream<T, A, B, C, D, E, F>(
  op1: Operator<T, A>,
  op2: Operator<A, B>,
  op3: Operator<B, C>,
  op4: Operator<C, D>,
  op5: Operator<D, E>,
  op6: Operator<E, F>,
): StreamPair<T, F>;
export function toTransformStream<T, A, B, C, D, E, F, G>(
  op1: Operator<T, A>,
  op2: Operator<A, B>,
  op3: Operator<B, C>,
  op4: Operator<C, D>,
  op5: Operator<D, E>,
  op6: Operator<E, F>,
  op7: Operator<F, G>,
): StreamPair<T, G>;
export function toTransformStream<T, A, B, C, D, E, F, G, H>(
  op1: Operator<T, A>,
  op2: Operator<A, B>,
  op3: Operator<B, C>,
  op4: Operator<C, D>,
  op5: Operator<D, E>,
  op6: Operator<E, F>,
  op7: Operator<F, G>,
  op8: Operator<G, H>,
): StreamPair<T, H>;
export function toTransformStream<T, A, B, C, D, E, F, G, H, I>(
  op1: Operator<T, A>,
  op2: Operator<A, B>,
  op3: Operator<B, C>,
  op4: Operator<C, D>,
  op5: Operator<D, E>,
  op6: Operator<E, F>,
  op7: Operator<F, G>,
  op8: Operator<G, H>,
  op9: Operator<H, I>,
): StreamPair<T, I>;
export function toTransformStream<T, A, B, C, D, E, F, G, H, I>(
  op1: Operator<T, A>,
  op2: Operator<A, B>,
  op3: Operator<B, C>,
  op4: Operator<C, D>,
  op5: Operator<D, E>,
  op6: Operator<E, F>,
  op7: Operator<F, G>,
  op8: Operator<G, H>,
  op9: Operator<H, I>,
  ...rest: AnyOperator[]
): StreamPair<T, unknown>;
export function toTransformStream(...operators: AnyOperator[]): StreamPair<unknown, unknown> {
  const chunks = new WrittenChunks<unknown>(true);
  const output = toConnect(compose(operators)(chunks.source));
  // Reading one ahead lets a write resolve once its output is read, without a further read.
  const readable = openReadable(output, 1, (reason) => chunks.shut(reason));
  return { readable, writable: chunks.writable };
}
