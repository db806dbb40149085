import { HeadgateError, HttpStatusError } from "../core/helpers/errors.js";
import { quietly } from "../core/helpers/promises.js";
import { has } from "../core/helpers/shapes.js";
import type { ReadableStreamLike, ResponseLike } from "../core/input.js";
import type { Outlet } from "../core/protocol/outlet.js";
import { AsyncReader } from "./async-reader.js";

type StreamReader<T> = ReturnType<Exclude<ReadableStreamLike<T>, ReadableStream<T>>["getReader"]>;

/**
 * Reads a `ReadableStream` a chunk at a time, and leaves it unlocked. `null` is an empty stream.
 *
 * @param checkFirst - Called before the first read. A throw fails the source.
 */
export function readStream<T>(
  outlet: Outlet<T>,
  stream: (ReadableStreamLike<T> & { locked?: boolean }) | null,
  checkFirst?: () => void,
): AsyncReader<T> {
  let reader: StreamReader<T> | undefined;
  return new AsyncReader(outlet, {
    next() {
      if (!reader) {
        checkFirst?.();
        if (stream?.locked)
          throw new HeadgateError(
            "STREAM_LOCKED",
            "The stream is locked to another reader. To share it, use broadcast.",
          );
        reader = stream?.getReader();
      }
      return reader?.read() ?? { done: true };
    },
    stop(reason) {
      // Cancelling a stream that has ended does nothing.
      const cancelled = quietly(() => (reader ??= stream?.getReader())?.cancel(reason));
      reader?.releaseLock();
      return cancelled;
    },
  });
}

export function isResponse<T>(input: unknown): input is ResponseLike<T> {
  const { ok, body } = (input ?? {}) as Partial<ResponseLike<T>>;
  return typeof ok === "boolean" && (body === null || has(body, "getReader"));
}

/** Reads the body of a `Response`, unless its status or an earlier read rules that out. */
export function readResponse<T>(
  outlet: Outlet<T>,
  response: ResponseLike<T> & { bodyUsed?: boolean; headers?: Headers },
  checkStatus: boolean,
): AsyncReader<T> {
  return readStream<T>(outlet, response.body, () => {
    if (checkStatus && !response.ok) throw new HttpStatusError(response.status, response.headers);
    if (response.bodyUsed)
      throw new HeadgateError("BODY_USED", "The response has already been read");
  });
}
