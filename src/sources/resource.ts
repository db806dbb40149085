import { BUFFER_OPTIONS } from "../core/buffers/overflow.js";
import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { checkFunction, checkOptions } from "../core/helpers/options.js";
import {
  type Awaitable,
  isPromiseLike,
  noop,
  quietly,
  unlessStuck,
} from "../core/helpers/promises.js";
import { Context } from "../core/protocol/context.js";
import { COMPLETED, type WorkContext } from "../core/protocol/contract.js";
import { type Source, sourceOf } from "../core/source.js";
import { type ProducerOptions, producing } from "./producer.js";

/** The callbacks and options of {@link resource}. */
export interface ResourceOptions<R, T> extends ProducerOptions<T> {
  /** Acquires the resource, at the first demand. */
  open: (context: WorkContext) => Awaitable<R>;
  /** Returns about `demand` events, an empty array when there are none yet, or `null` for the end. */
  next: (resource: R, demand: number, context: WorkContext) => Awaitable<readonly T[] | null>;
  /**
   * Releases the resource. `reason` is the error or the reason for cancelling, if there is one.
   * Cancelling calls it without waiting for a pending `next`.
   */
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
  warnOfUnknownOptions("resource", options, {
    open: true,
    next: true,
    close: true,
    maxIdleDelay: true,
    buffer: BUFFER_OPTIONS,
  });
  for (const name of ["open", "next", "close"] as const)
    checkFunction(name, checkOptions(options)[name]);
  const readCalls = producing(options);
  return sourceOf((outlet) => {
    /** Set from the moment the resource is there until `close` is called. */
    let held: { resource: R } | undefined;
    /** The context of `open`, until the first call of `next`. */
    let openContext: Context | undefined;
    /** Set while the promise of `open` is pending. */
    let opening: Promise<void> | undefined;
    let closing: unknown;

    const close = (): unknown => {
      const last = held;
      held = undefined;
      if (last) closing = options.close(last.resource, outlet.reason);
      return closing;
    };

    const calls = readCalls(
      outlet,
      (demand, context) => options.next(held!.resource, demand, context),
      () => outlet.waitFor(close(), () => outlet.end(COMPLETED)),
    );

    const cleanUp = (reason: unknown): unknown => {
      Context.abort(openContext, reason);
      calls.cleanUp(reason);
      return opening ? unlessStuck(() => opening, opening.then(close)) : quietly(close);
    };

    const open = (): void => {
      openContext = new Context(0);
      const result = options.open(openContext);
      if (isPromiseLike<R>(result)) {
        opening = Promise.resolve(result)
          .then((resource) => void (held = { resource }))
          .finally(() => (opening = undefined));
        outlet.waitFor(opening, noop);
      } else {
        held = { resource: result };
      }
      // `open` itself may have cancelled the stream.
      if (!outlet.isOpen) void outlet.link.run.track(cleanUp(outlet.reason));
    };

    return {
      read(demand) {
        if (!held) return open();
        openContext = undefined;
        calls.read(demand);
      },
      cleanUp,
    };
  });
}
