import { doubled } from "../core/demand.js";
import { DEFAULT_MAX_BYTES } from "../core/event-buffer.js";
import type { Input } from "../core/input.js";
import { checkFunction } from "../core/options.js";
import { isPromiseLike } from "../core/promises.js";
import type { SinkOptions, WorkContext } from "../core/protocol.js";
import { from } from "../sources/from.js";
import { Sink } from "./sink.js";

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
  return new EachSink(checkFunction("action", action)).start(from(input), options);
}

export class EachSink<T> extends Sink<T> {
  private stride = 1;
  private waited = true;

  constructor(private readonly action: (event: T, context: WorkContext) => unknown) {
    super(1, DEFAULT_MAX_BYTES);
  }

  protected handle([event]: readonly T[]): unknown {
    const { action } = this;
    const context = this.startWork();
    this.handled++;
    const result = action(event, context);
    this.waited ||= isPromiseLike(result);
    return result;
  }

  protected topUp(pending: number): number {
    if (pending > 0) return 0;
    this.stride = this.waited ? 1 : doubled(this.stride);
    this.waited = false;
    return this.stride;
  }
}
