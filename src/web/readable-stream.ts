import { systemClock } from "../core/clock.js";
import type { Input } from "../core/input.js";
import { cleanedUp, createLink, startListening } from "../core/link.js";
import { check, checkInteger, checkOptionalFunction, checkOptions } from "../core/options.js";
import { createPacer } from "../core/pacer.js";
import { noop } from "../core/promises.js";
import type { Connect, Ending } from "../core/protocol.js";
import { createUpstream } from "../core/upstream.js";
import { connector } from "../sources/connector.js";
import { streamClass } from "./runtime.js";

/**
 * Makes a `ReadableStream` of an input. It asks for one event per read, and reads ahead only to fill
 * the `highWaterMark` of a `strategy`, in which each chunk's size is rounded up to at least 1.
 *
 * An error comes after the chunks that are queued. Cancelling the stream cancels the input, and
 * resolves after its clean-up.
 *
 * @example
 * ```ts
 * import { from, map, toReadableStream } from "headgate";
 *
 * const bytes = from(["a", "b"]).pipe(map((text) => new TextEncoder().encode(text)));
 * console.log(await new Response(toReadableStream(bytes)).text()); // => ab
 * ```
 */
export function toReadableStream<T>(
  input: Input<T>,
  strategy: QueuingStrategy<NoInfer<T>> = {},
): ReadableStream<T> {
  const { highWaterMark = 0, size } = checkOptions(strategy, "strategy");
  checkInteger("highWaterMark", highWaterMark, 0);
  return openReadable(connector(input), highWaterMark, noop, checkOptionalFunction("size", size));
}

/** @param onEnd - Told why the stream ended: the error, the reason for cancelling, or `undefined`. */
export function openReadable<T>(
  source: Connect<T>,
  highWaterMark: number,
  onEnd: (reason: unknown) => void,
  size: (chunk: T) => number = () => 1,
): ReadableStream<T> {
  const link = createLink(systemClock, createPacer());
  let controller: ReadableStreamDefaultController<T>;
  /** Set after clean-up. */
  let ending: Ending | undefined;
  let cancelled: boolean;
  let weight = 1;

  const pull = (): void => {
    if (cancelled) return;
    if (!ending) upstream.askUpTo(1);
    else if (!ending.failed) controller.close();
    // An error drops the queue, so it waits for the pull that follows the last chunk.
    else if (controller.desiredSize === highWaterMark) controller.error(ending.reason);
  };

  const upstream = createUpstream<T>(
    (events) => {
      for (const event of events) {
        // Measured here, because a size that fails inside `enqueue` would drop the queue.
        weight = wholeSize(size(event));
        controller.enqueue(event);
      }
    },
    (outcome) => {
      onEnd(outcome.reason);
      void cleanedUp(link).then(() => {
        ending = outcome;
        pull();
      });
    },
  );

  return new (streamClass("ReadableStream"))<T>(
    {
      start(given) {
        controller = given as ReadableStreamDefaultController<T>;
        upstream.connect(link, source);
        startListening(link);
      },
      pull,
      cancel(reason) {
        cancelled = true;
        void upstream.cancel(reason);
        onEnd(reason);
        return cleanedUp(link);
      },
    },
    { highWaterMark, size: () => weight },
  );
}

/** With whole, positive sizes, `desiredSize` tells exactly when the queue is empty. */
function wholeSize(size: number): number {
  check("The size of a chunk", size, size >= 0 && size < Infinity, "a finite number of at least 0");
  return Math.ceil(size) || 1;
}
