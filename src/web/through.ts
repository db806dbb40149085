import { alreadyConnected } from "../core/errors.js";
import { has } from "../core/input.js";
import { check } from "../core/options.js";
import { connectStage, type Stage } from "../core/outlet.js";
import { noop, quietly, unlessStuck } from "../core/promises.js";
import { failure } from "../core/protocol.js";
import { type Operator, Source } from "../core/source.js";
import { operate } from "../operators/operate.js";
import { from } from "../sources/from.js";
import { readStream } from "../sources/readable-stream.js";
import { refuse } from "../sources/refuse.js";
import { startPump } from "./pump.js";
import type { TransformStreamLike } from "./types.js";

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
    const source = from(input);
    return new Source((subscriber) => {
      try {
        return connectStage(readThrough(source, create()))(subscriber);
      } catch (reason) {
        return refuse(subscriber, reason);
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

/** Reads one side of a pair while it pumps a source into the other. */
function readThrough<A, B>(source: Source<A>, pair: TransformStreamLike<A, B>): Stage<B> {
  return (outlet) => {
    const output = readStream(outlet, pair.readable);
    let reads = 0;
    let pullSource = noop;
    /** Set once the source has failed. */
    let allowAbort: (() => void) | undefined;

    /** A reader cannot see the queue, but only an empty one leaves a read pending. */
    const abortIfEmpty = async (): Promise<void> => {
      const latest = reads;
      const isPending = (): unknown => outlet.reading && reads === latest;
      await unlessStuck(isPending, undefined);
      if (isPending()) allowAbort!();
    };

    // The source is connected from the start, so that it can be cancelled, but is read on demand.
    const held = operate<A, A>((inner, upstream) => {
      pullSource = () => upstream.askUpTo(reads && inner.wanted());
      return { pull: pullSource };
    })(source);

    /** Aborting a `TransformStream` drops its output, so that has to be read first. */
    const outputRead = (reason: unknown): Promise<void> =>
      new Promise((resolve) => {
        const { end } = outlet;
        outlet.end = () => end(failure(reason));
        allowAbort = resolve;
        void abortIfEmpty();
      });

    const pump = startPump(held, pair.writable, {}, outputRead);
    const pumped = pump.done.catch(noop);

    return {
      read(demand) {
        reads++;
        output.read!(demand);
        pullSource();
        if (allowAbort) void abortIfEmpty();
      },
      release(reason) {
        pump.stop(reason);
        return Promise.all([quietly(() => output.release!(reason)), pumped]);
      },
    };
  };
}
