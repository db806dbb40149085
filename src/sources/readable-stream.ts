import { HeadgateError, HttpStatusError } from "../core/errors.js";
import { has, type ReadableStreamLike, type ResponseLike } from "../core/input.js";
import type { Outlet, OutletHooks } from "../core/outlet.js";
import { quietly } from "../core/promises.js";
import { readSteps } from "./steps.js";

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
): OutletHooks {
  let reader: StreamReader<T> | undefined;
  return readSteps(
    outlet,
    () => {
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
    (reason) => {
      // Cancelling a stream that has ended does nothing.
      const cancelled = quietly(() => (reader ??= stream?.getReader())?.cancel(reason));
      reader?.releaseLock();
      return cancelled;
    },
  );
}

export function isResponse<T>(input: unknown): input is ResponseLike<T> {
  const { ok, body } = (input ?? {}) as Partial<ResponseLike<T>>;
  return typeof ok === "boolean" && (body === null || has(body, "getReader"));
}

/** Reads the body of a `Response`, unless its status or an earlier read rules that out. */
export function readResponse<T>(
  outlet: Outlet<T>,
  response: ResponseLike<T> & { bodyUsed?: boolean },
  checkStatus: boolean,
): OutletHooks {
  return readStream(outlet, response.body, () => {
    if (checkStatus && !response.ok) throw new HttpStatusError(response.status);
    if (response.bodyUsed)
      throw new HeadgateError("BODY_USED", "The response has already been read");
  });
}
