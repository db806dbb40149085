import type { Input } from "../core/input.js";
import { Link } from "../core/link.js";
import { checkInteger, checkOptionalFunction, checkOptions } from "../core/options.js";
import { invalidOption } from "../core/options.js";
import { Pacer } from "../core/pacer.js";
import { noop } from "../core/promises.js";
import { COMPLETED, type Connectable, type Ending, type Subscription } from "../core/protocol.js";
import { Scope } from "../core/scope.js";
import { from } from "../sources/from.js";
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
  return openReadable(from(input), highWaterMark, checkOptionalFunction("size", size));
}

/** @param onEnd - Told why the stream ended: the error, the reason for cancelling, or `undefined`. */
export function openReadable<T>(
  source: Connectable<T>,
  highWaterMark: number,
  size: (chunk: T) => number = () => 1,
  onEnd: (reason: unknown) => void = noop,
): ReadableStream<T> {
  const scope = new Scope(undefined, new Pacer());
  let controller: ReadableStreamDefaultController<T>;
  let subscription: Subscription;
  let ending: Ending | undefined;
  let asked = false;
  let cancelled = false;
  let weight = 1;

  function next(events: readonly T[]): void {
    asked = false;
    for (const event of events) {
      // Measured here, because a size that fails inside `enqueue` would drop the queue.
      weight = wholeSize(size(event));
      controller.enqueue(event);
    }
  }

  function end(outcome: Ending): void {
    onEnd(outcome.reason);
    void scope.cleanedUp().then(() => {
      ending = outcome;
      pull();
    });
  }

  function pull(): void {
    if (cancelled) return;
    if (ending) {
      if (!ending.failed) controller.close();
      // An error drops the queue, so it waits for the pull that follows the last chunk.
      else if (controller.desiredSize === highWaterMark) controller.error(ending.reason);
    } else if (!asked) {
      asked = true;
      subscription.request(1);
    }
  }

  return new (streamClass("ReadableStream"))<T>(
    {
      start(given) {
        controller = given as ReadableStreamDefaultController<T>;
        subscription = new Link(scope).connect(source, {
          next,
          error: (reason) => end({ failed: true, reason }),
          complete: () => end(COMPLETED),
        });
        scope.start();
      },
      pull,
      cancel(reason) {
        cancelled = true;
        scope.track(subscription.cancel(reason));
        onEnd(reason);
        return scope.cleanedUp();
      },
    },
    { highWaterMark, size: () => weight },
  );
}

/** With whole, positive sizes, `desiredSize` tells exactly when the queue is empty. */
function wholeSize(size: number): number {
  if (size >= 0 && size < Infinity) return Math.ceil(size) || 1;
  throw invalidOption("The size of a chunk", "a finite number of at least 0", size);
}
