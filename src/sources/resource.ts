import { track } from "../core/link.js";
import { when } from "../core/loop.js";
import { checkFunction, checkOptions } from "../core/options.js";
import { connectStage } from "../core/outlet.js";
import { isPromiseLike, unlessStuck } from "../core/promises.js";
import { type Awaitable, COMPLETED, type WorkContext } from "../core/protocol.js";
import { Source } from "../core/source.js";
import { Work } from "../core/work.js";
import { type ProducerOptions, producing } from "./producer.js";

/** The callbacks and options of {@link resource}. */
export interface ResourceOptions<R, T> extends ProducerOptions<T> {
  /** Acquires the resource, at the first demand. */
  open: (context: WorkContext) => Awaitable<R>;
  /** Returns about `demand` events, an empty array when there are none yet, or `null` for the end. */
  next: (resource: R, demand: number, context: WorkContext) => Awaitable<readonly T[] | null>;
  /** Releases the resource. `reason` is the error or the reason for cancelling, if there is one. */
  close: (resource: R, reason: unknown) => unknown;
}

/**
 * A {@link producer} that owns something, such as a file or a cursor.
 *
 * Whatever `open` returned is closed exactly once: at the end, on an error or on cancellation, also
 * when that comes during `open` or `next`. A failure of `close` fails the stream, unless the stream
 * has already failed or been cancelled.
 *
 * @example
 * ```ts
 * import { resource, take, toArray } from "headgate";
 *
 * const rows = resource({
 *   open: () => ["a", "b", "c"],
 *   next: (cursor, demand) => (cursor.length > 0 ? cursor.splice(0, demand) : null),
 *   close: (cursor) => console.log("closed with", cursor), // => closed with [ 'c' ]
 * });
 * console.log(await toArray(rows.pipe(take(2)))); // => [ 'a', 'b' ]
 * ```
 */
export function resource<R, T>(options: ResourceOptions<R, T>): Source<T> {
  for (const name of ["open", "next", "close"] as const)
    checkFunction(name, checkOptions(options)[name]);
  const readCalls = producing(options);
  return new Source(
    connectStage((outlet) => {
      /** Set from the moment `open` returns until `close` is called. */
      let held: [Awaitable<R>] | undefined;
      /** The context of `open`, until the first call of `next`. */
      let opening: Work | undefined;
      let opened: boolean;
      let closing: unknown;

      const close = (): unknown => {
        const last = held;
        held = undefined;
        return last ? (closing = options.close(last[0] as R, outlet.reason)) : closing;
      };

      const calls = readCalls(
        outlet,
        (demand, context) => options.next(held![0] as R, demand, context),
        () => when(outlet, close(), () => outlet.end(COMPLETED)),
      );

      const closeOnceOpen = async (): Promise<unknown> => {
        if (isPromiseLike(held?.[0])) held = [await held[0]];
        return close();
      };

      const release = (reason: unknown): unknown => {
        opening?.abort(reason);
        calls.release(reason);
        return opened ? close() : unlessStuck(() => outlet.reading, closeOnceOpen());
      };

      return {
        read(demand) {
          opening = undefined;
          if (opened) return calls.read(demand);
          held = [options.open((opening = new Work(0)))];
          when(outlet, held[0], (resource) => {
            held = [resource];
            opened = true;
          });
          // `open` itself may have cancelled the stream.
          if (!outlet.open) void track(outlet.link, () => release(outlet.reason));
        },
        release,
      };
    }),
  );
}
