import type { Clock } from "../core/helpers/clock.js";
import { HeadgateError } from "../core/helpers/errors.js";
import { HttpStatusError } from "../core/helpers/http-status-error.js";
import { quietly } from "../core/helpers/promises.js";
import { has } from "../core/helpers/shapes.js";
import type { ReadableStreamLike, ResponseLike } from "../core/input.js";
import type { Outlet } from "../core/protocol/outlet.js";
import { type AsyncInput, AsyncReader } from "./async-reader.js";

type Lockable<T> = ReadableStreamLike<T> & { locked?: boolean };
type StreamReader<T> = ReturnType<Exclude<ReadableStreamLike<T>, ReadableStream<T>>["getReader"]>;

/** How many bytes of a refusal's body are kept, and how many milliseconds they may take. */
const EXCERPT_BYTES = 8192;
const EXCERPT_TIME = 1000;

/** Reads a `ReadableStream` a chunk at a time, and leaves it unlocked. `null` is an empty stream. */
export function readStream<T>(outlet: Outlet<T>, stream: Lockable<T> | null): AsyncReader<T> {
  return new AsyncReader(outlet, streamInput<T>(stream));
}

function streamInput<T>(stream: Lockable<T> | null): AsyncInput<T> {
  let reader: StreamReader<T> | undefined;
  return {
    next() {
      if (!reader && stream?.locked)
        throw new HeadgateError(
          "STREAM_LOCKED",
          "The stream is locked to another reader. To share it, use broadcast.",
        );
      return (reader ??= stream?.getReader())?.read() ?? { done: true };
    },
    stop(reason) {
      // Cancelling a stream that has ended does nothing.
      const cancelled = quietly(() => (reader ??= stream?.getReader())?.cancel(reason));
      reader?.releaseLock();
      return cancelled;
    },
  };
}

export function isResponse<T>(input: unknown): input is ResponseLike<T> {
  const { ok, body } = (input ?? {}) as Partial<ResponseLike<T>>;
  return typeof ok === "boolean" && (body === null || has(body, "getReader"));
}

/** Reads the body of a `Response`, unless its status or an earlier read rules that out. */
export function readResponse<T>(
  outlet: Outlet<T>,
  response: ResponseLike<T> & { bodyUsed?: boolean; headers?: Headers; url?: string },
  checkStatus: boolean,
): AsyncReader<T> {
  const body = streamInput<T>(response.body);
  let next: typeof body.next = () => {
    if (checkStatus && !response.ok) {
      return readExcerpt(body, outlet.clock).then((text) => {
        throw new HttpStatusError(response.status, response.headers, response.url, text);
      });
    }
    if (response.bodyUsed)
      throw new HeadgateError("BODY_USED", "The response has already been read");
    next = body.next;
    return next();
  };
  return new AsyncReader(outlet, { next: () => next(), stop: body.stop });
}

/** The start of a body as text. However the reading goes, the status is the error that matters. */
async function readExcerpt(body: AsyncInput<unknown>, clock: Clock): Promise<string> {
  const decoder = new TextDecoder();
  let text = "";
  let bytesLeft = EXCERPT_BYTES;
  // Stopping the body ends the read that waits.
  const cancelTimer = clock.after(EXCERPT_TIME, () => body.stop(undefined, false));
  await quietly(async () => {
    while (bytesLeft > 0) {
      const { done, value } = await body.next();
      if (done) return;
      const bytes = (value as Uint8Array).subarray(0, bytesLeft);
      text += decoder.decode(bytes, { stream: true });
      // Empty chunks count too, since an endless run of them would keep the timer from firing.
      bytesLeft -= bytes.length || 1;
    }
  });
  cancelTimer();
  return text;
}
