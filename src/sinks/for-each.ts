import { doubled } from "../core/demand.js";
import type { Input } from "../core/input.js";
import { DEFAULT_MAX_BYTES } from "../core/limits.js";
import { checkFunction } from "../core/options.js";
import { isPromiseLike } from "../core/promises.js";
import type { SinkOptions, WorkContext } from "../core/protocol.js";
import { createSink, type Sink } from "./sink.js";

/**
 * Calls `action` for each event in turn, and waits for it if it returns a promise.
 *
 * An async action is fed one event at a time, with no read-ahead: add `prefetch` for that, or use
 * `asyncMap` for concurrency. For a synchronous one, requests grow from 1 to 1000 events. A throw
 * cancels the source and rejects the promise.
 *
 * @example
 * ```ts
 * import { forEach } from "headgate";
 *
 * await forEach(["a", "b"], async (letter, { index }) => console.log(index, letter));
 * // => 0 a
 * // => 1 b
 * ```
 */
export function forEach<T>(
  input: Input<T>,
  action: (event: T, context: WorkContext) => unknown,
  options: SinkOptions = {},
): Promise<void> {
  return sinkForEach(checkFunction("action", action)).start(input, options);
}

/** Asks for one event at a time, and for more while `action` returns no promise. */
export function sinkForEach<T>(action: (event: T, context: WorkContext) => unknown): Sink<T> {
  let stride = 1;
  let waited = true;
  return createSink<T>(
    ([event], context) => {
      const result = action(event, context);
      waited ||= isPromiseLike(result);
      return result;
    },
    (owed, held) => {
      if (owed + held) return 0;
      stride = waited ? 1 : doubled(stride);
      waited = false;
      return stride;
    },
    1,
    DEFAULT_MAX_BYTES,
  );
}
