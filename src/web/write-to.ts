import type { Input } from "../core/input.js";
import { has } from "../core/interop.js";
import { check, checkBoolean, checkOptions, checkSignal } from "../core/options.js";
import { toConnect } from "../sources/to-connect.js";
import type { WritableStreamLike } from "./types.js";
import { startWriting, type WriteToOptions } from "./writing.js";

/**
 * Writes each event to a `WritableStream`, pausing the input while that is full, and then closes it.
 *
 * If the input fails, its earlier events are written before the stream is aborted. If the stream
 * fails, the input is cancelled with the reason. The stream is unlocked when the promise settles.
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
  writable: WritableStreamLike<NoInfer<T>>,
  options: WriteToOptions = {},
): Promise<void> {
  const { signal, preventClose = false, preventAbort = false } = checkOptions(options);
  check("writable", writable, has(writable, "getWriter"), "a WritableStream");
  checkSignal(signal);
  checkBoolean("preventClose", preventClose);
  checkBoolean("preventAbort", preventAbort);
  const source = toConnect(input);
  return (async () => startWriting(source, writable, options).done)();
}
