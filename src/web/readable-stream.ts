import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import {
  check,
  checkInteger,
  checkOptionalFunction,
  checkOptions,
} from "../core/helpers/options.js";
import { noop } from "../core/helpers/promises.js";
import type { Input } from "../core/input.js";
import type { Ending } from "../core/protocol/contract.js";
import { Link } from "../core/protocol/link.js";
import type { Connect } from "../core/protocol/outlet.js";
import type { Consumer } from "../core/protocol/roles.js";
import { Run } from "../core/protocol/run.js";
import { Upstream } from "../core/protocol/upstream.js";
import { toConnect } from "../sources/to-connect.js";
import { streamClass } from "./runtime.js";

/**
 * Makes a `ReadableStream` of an input. It asks for one event per read, and reads ahead only to
 * fill the `highWaterMark` of a `strategy`. That must be a finite integer, and each chunk's size is
 * rounded up to a whole number of at least 1.
 *
 * It subscribes at once, so it buffers what a hot Observable emits before the first read. An error
 * comes after the chunks that are queued. Cancelling the stream cancels the input, and resolves
 * after its clean-up.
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
  warnOfUnknownOptions("toReadableStream", strategy, { highWaterMark: true, size: true });
  const { highWaterMark = 0, size } = checkOptions(strategy, "strategy");
  checkInteger("highWaterMark", highWaterMark, 0);
  return openReadable(toConnect(input), highWaterMark, noop, checkOptionalFunction("size", size));
}

/** @param onEnd - Told why the stream ended: the error, the reason for cancelling, or `undefined`. */
export function openReadable<T>(
  source: Connect<T>,
  highWaterMark: number,
  onEnd: (reason: unknown) => void,
  size: (chunk: T) => number = () => 1,
): ReadableStream<T> {
  const run = Run.paced();
  const upstream = new Upstream<T>();
  let controller: ReadableStreamDefaultController<T>;
  /** Set after clean-up. */
  let ending: Ending | undefined;
  let cancelled = false;
  let weight = 1;

  const pull = (): void => {
    if (cancelled) return;
    if (!ending) upstream.askUpTo(1);
    else if (!ending.failed) controller.close();
    // An error drops the queue, so it waits for the pull that follows the last chunk.
    else if (controller.desiredSize === highWaterMark) controller.error(ending.reason);
  };

  const consumer: Consumer<T> = {
    receive(events) {
      for (const event of events) {
        // Measured here, because a size that fails inside `enqueue` would drop the queue.
        weight = wholeSize(size(event));
        controller.enqueue(event);
      }
    },
    ended(outcome) {
      onEnd(outcome.reason);
      void run.cleanedUp().then(() => {
        ending = outcome;
        pull();
      });
    },
  };

  return new (streamClass("ReadableStream"))<T>(
    {
      start(given) {
        controller = given as ReadableStreamDefaultController<T>;
        upstream.connect(new Link(run), source, consumer);
        run.startListening();
      },
      pull,
      cancel(reason) {
        cancelled = true;
        void upstream.cancel(reason);
        onEnd(reason);
        return run.cleanedUp();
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
