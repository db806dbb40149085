import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { check, checkBoolean, checkOptions, checkSignal } from "../core/helpers/options.js";
import { has } from "../core/helpers/shapes.js";
import type { Input } from "../core/input.js";
import { toConnect } from "../sources/to-connect.js";
import { isNodeWritable } from "./node-destination.js";
import type { ClassicDuplexLike, NodeWritableLike, WritableStreamLike } from "./types.js";
import { startWriting, type WriteToOptions } from "./writing.js";

/**
 * Writes each event to a `WritableStream` or a Node `Writable`, and then closes it. The input
 * pauses while the stream is full, or has 1 MiB of unfinished writes. The event that crosses that
 * limit is written whole. While both sides keep up, requests grow to 1000 events, or fewer large
 * ones, which may wait outside the stream's queue.
 *
 * If the input fails, its earlier events are written before the stream is aborted or destroyed. An
 * abort of `signal` does not wait for a stuck write. If the stream fails or closes early, the input
 * is cancelled, and the promise rejects with the stream's error, or with `CLOSED` if it has none.
 * The stream is unlocked when the promise settles.
 *
 * @example
 * ```ts
 * import { writeTo } from "headgate";
 *
 * await writeTo(["a", "b"], new WritableStream({ write: (chunk) => console.log(chunk) }));
 * // => a
 * // => b
 * ```
 */
export function writeTo<T>(
  input: Input<T>,
  writable: WritableStreamLike<NoInfer<T>> | NodeWritableLike<NoInfer<T>> | ClassicDuplexLike,
  options: WriteToOptions = {},
): Promise<void> {
  warnOfUnknownOptions("writeTo", options, {
    signal: true,
    preventClose: true,
    preventAbort: true,
  });
  const { signal, preventClose = false, preventAbort = false } = checkOptions(options);
  const isStream = has(writable, "getWriter") || isNodeWritable(writable);
  check("writable", writable, isStream, "a WritableStream or a Node Writable");
  checkSignal(signal);
  checkBoolean("preventClose", preventClose);
  checkBoolean("preventAbort", preventAbort);
  const source = toConnect(input);
  return (async () => startWriting(source, writable, options).done)();
}
