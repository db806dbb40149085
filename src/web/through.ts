import { alreadyConnected } from "../core/errors.js";
import { has } from "../core/interop.js";
import { check } from "../core/options.js";
import { type Connect, type Outlet, refuse } from "../core/outlet.js";
import { noop, quietly, unlessStuck } from "../core/promises.js";
import { relay } from "../core/relay.js";
import type { Producer } from "../core/roles.js";
import { type Operator, sourceOf } from "../core/source.js";
import { readStream } from "../sources/readable-stream.js";
import { operandPlan } from "../sources/to-connect.js";
import type { TransformStreamLike } from "./types.js";
import { startWriting } from "./writing.js";

/**
 * Passes events through a `TransformStream`, or any `{ writable, readable }` pair. A stream can be
 * used once, so pass a function that creates one if the source is read again, as by `retry`.
 *
 * It reads ahead as far as the stream's own queues allow. If the source fails, the output that the
 * stream has queued is delivered first. Cancelling reaches both the stream and the source.
 *
 * @example
 * ```ts
 * import { from, through, toArray } from "headgate";
 *
 * const text = from([Uint8Array.of(104, 105)]).pipe(through(() => new TextDecoderStream()));
 * console.log(await toArray(text)); // => [ 'hi' ]
 * ```
 */
export function through<A, B>(
  transform: TransformStreamLike<A, B> | (() => TransformStreamLike<A, B>),
): Operator<A, B> {
  let used = false;
  const create = (): TransformStreamLike<A, B> => {
    if (typeof transform === "function") return checkPair(transform());
    if (used) throw alreadyConnected("A TransformStream", "Use a function that returns one.");
    used = true;
    return transform;
  };
  if (typeof transform !== "function") checkPair(transform);
  return (input) => {
    const source = operandPlan(input).connect;
    return sourceOf((outlet) => {
      try {
        return readThrough(outlet, source, create());
      } catch (reason) {
        return refuse(outlet, reason);
      }
    });
  };
}

function checkPair<A, B>(pair: TransformStreamLike<A, B>): TransformStreamLike<A, B> {
  const range = "a TransformStream or a function that returns one";
  return check(
    "transform",
    pair,
    has(pair?.readable, "getReader") && has(pair.writable, "getWriter"),
    range,
  );
}

/** Reads one side of a pair while it writes a source into the other. */
function readThrough<A, B>(
  outlet: Outlet<B>,
  source: Connect<A>,
  pair: TransformStreamLike<A, B>,
): Producer {
  const output = readStream<B>(outlet, pair.readable);
  let reads = 0;
  /** The stage between the source and the writable side, once it is connected. */
  let input: Outlet<A> | undefined;
  /** Set once the source has failed. */
  let allowAbort: (() => void) | undefined;

  /** A reader cannot see the queue, but only an empty one leaves a read pending. */
  const abortIfEmpty = async (): Promise<void> => {
    const latest = reads;
    const isPending = (): boolean => output.isReading && reads === latest;
    await unlessStuck(isPending, undefined);
    if (isPending()) allowAbort!();
  };

  // The source is connected from the start, so that it can be cancelled, but is read on demand.
  const onDemand = relay<A, A>(source, (own, upstream) => {
    input = own;
    return { pull: () => upstream.askUpTo(reads > 0 ? own.wanted() : 0) };
  });

  /** Aborting a `TransformStream` drops its output, so that has to be read first. */
  const outputRead = (reason: unknown): Promise<void> =>
    new Promise((resolve) => {
      output.failAtEnd(reason);
      allowAbort = resolve;
      void abortIfEmpty();
    });

  const writing = startWriting(onDemand, pair.writable, {}, outputRead);
  const written = writing.done.catch(noop);

  return {
    read() {
      reads++;
      output.read();
      if (reads === 1) input?.wake();
      if (allowAbort) void abortIfEmpty();
    },
    cleanUp(reason) {
      writing.stop(reason);
      return Promise.all([quietly(() => output.cleanUp(reason)), written]);
    },
    windDown: (reason) => input?.windDown(reason) ?? false,
  };
}
