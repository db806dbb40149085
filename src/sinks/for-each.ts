import { EventBuffer } from "../core/buffers/buffer.js";
import { DEFAULT_BYTE_LIMIT } from "../core/buffers/byte-limit.js";
import { doubled } from "../core/buffers/demand.js";
import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { checkFunction } from "../core/helpers/options.js";
import { isPromiseLike } from "../core/helpers/promises.js";
import type { Input } from "../core/input.js";
import type { SinkOptions, WorkContext } from "../core/protocol/contract.js";
import { toConnect } from "../sources/to-connect.js";
import { type Handler, Handling } from "./handling.js";
import { Sink, SINK_OPTIONS } from "./sink.js";

/**
 * Calls `action` for each event in turn, and waits for it if it returns a promise.
 *
 * An async action receives one event at a time, and nothing is read ahead. Add `prefetch` to read
 * ahead, or use `asyncMap` for concurrency. For a synchronous action, requests grow from 1 to 1000
 * events. If `action` throws, the source is cancelled and the promise rejects.
 *
 * With an async action:
 *
 * ```text
 * source         forEach         action
 * |<---- ask 1 -----|                 |
 * |------ a ------->|------ a ------->|
 * |<---- ask 1 -----|<--- resolves ---|
 * |------ b ------->|------ b ------->|
 * ```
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
  warnOfUnknownOptions("forEach", options, SINK_OPTIONS);
  const handler = oneByOne(checkFunction("action", action));
  const source = toConnect(input);
  const sink = new Sink<T, void>(options);
  return sink.start(source, new Handling(sink, handler));
}

/** Asks for one event at a time, and for more while `action` returns no promise. */
export function oneByOne<T>(action: (event: T, context: WorkContext) => unknown): Handler<T> {
  const held = new EventBuffer<T>(DEFAULT_BYTE_LIMIT);
  let stride = 1;
  let hasWaited = true;
  return {
    held,
    chunkSize: 1,
    isOneByOne: true,
    handle(events, context) {
      const result = action(events[0], context);
      hasWaited ||= isPromiseLike(result);
      return result;
    },
    order(owed, inCall) {
      if (owed + inCall + held.length > 0) return 0;
      stride = hasWaited ? 1 : doubled(stride);
      hasWaited = false;
      return stride;
    },
  };
}
