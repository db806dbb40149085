import type { Input } from "../core/input.js";
import { checkBoolean, checkOptions, checkSignal } from "../core/options.js";
import type { SinkOptions } from "../core/protocol.js";
import { from } from "../sources/from.js";
import { checkWritable, Pump } from "./pump.js";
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
  checkWritable("writable", writable);
  checkSignal(signal);
  checkBoolean("preventClose", preventClose);
  checkBoolean("preventAbort", preventAbort);
  const source = from(input);
  return (async () => new Pump<T>(writable).run(source, { signal, preventClose, preventAbort }))();
}
