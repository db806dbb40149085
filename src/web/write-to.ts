import { has, type Input } from "../core/input.js";
import { check, checkBoolean, checkOptions, checkSignal } from "../core/options.js";
import { from } from "../sources/from.js";
import { startPump, type WriteToOptions } from "./pump.js";
import type { WritableStreamLike } from "./types.js";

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
  const source = from(input);
  return (async () => startPump(source, writable, options).done)();
}
