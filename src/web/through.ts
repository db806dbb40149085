import { alreadyConnected, closedError } from "../core/helpers/errors.js";
import { check } from "../core/helpers/options.js";
import { noop, quietly, unlessStuck } from "../core/helpers/promises.js";
import { has } from "../core/helpers/shapes.js";
import type { Ending } from "../core/protocol/contract.js";
import { type Connect, type Outlet, refuse } from "../core/protocol/outlet.js";
import { relay } from "../core/protocol/relay.js";
import type { Producer } from "../core/protocol/roles.js";
import { type Operator, sourceOf } from "../core/source.js";
import type { AsyncReader } from "../sources/async-reader.js";
import { feedOf, isClassicStream } from "../sources/classic-stream.js";
import { isNodeStream, type NodeStream, readNodeStream } from "../sources/node-stream.js";
import { readStream } from "../sources/readable-stream.js";
import { operandPlan } from "../sources/to-connect.js";
import { ReadAllowance } from "./allowance.js";
import { isNodeWritable, whyClosed } from "./node-destination.js";
import type {
  ClassicDuplexLike,
  NodeDuplexLike,
  NodeWritableLike,
  TransformStreamLike,
  WritableStreamLike,
} from "./types.js";
import { startWriting } from "./writing.js";

type Transform<A, B> = TransformStreamLike<A, B> | NodeDuplexLike<A, B> | ClassicDuplexLike;

/** The two sides of a transform of any kind. */
interface TransformSides<A, B> {
  readonly writable: WritableStreamLike<A> | NodeWritableLike<A>;
  readonly output: AsyncReader<B>;
  /** A Node stream answers a read only at the next tick, which microtasks may keep waiting. */
  hasBuffered?(): boolean;
  /** Ends the output of a stream that would not pass an abort on to it. */
  abortOutput?(reason: unknown): void;
}

/**
 * Passes events through a `TransformStream`, any `{ writable, readable }` pair, or a Node `Duplex` or
 * `Transform`, classic ones included. A stream can be used once, so pass a function that creates one
 * if the source is read again, as by `retry`.
 *
 * It starts at the first demand, and writes while the stream has room. After each 1 MiB, it waits
 * until those writes have finished, the output is empty and the consumer wants more. A transform
 * that needs much input before its first output therefore still receives it.
 *
 * If the source fails, the output that the stream has queued is delivered first. Cancelling reaches
 * both the stream and the source.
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
  transform:
    | TransformStreamLike<A, B>
    | NodeDuplexLike<A, B>
    | ClassicDuplexLike
    | (() => TransformStreamLike<A, B> | NodeDuplexLike<A, B> | ClassicDuplexLike),
): Operator<A, B> {
  let used = false;
  const create = (): Transform<A, B> => {
    if (typeof transform === "function") return checkTransform(transform());
    if (used) throw alreadyConnected("A transform", "Use a function that returns one.");
    used = true;
    return transform;
  };
  if (typeof transform !== "function") checkTransform(transform);
  return (input) => {
    const { connect, claim } = operandPlan(input);
    return sourceOf((outlet) => {
      try {
        return readThrough(outlet, connect, create());
      } catch (reason) {
        return refuse(outlet, reason);
      }
    }, claim);
  };
}

function checkTransform<A, B>(transform: Transform<A, B>): Transform<A, B> {
  if (
    isNodeStream(transform) &&
    isNodeWritable(transform) &&
    has(transform, Symbol.asyncIterator)
  ) {
    // Its error must not crash the process while it waits to be read.
    transform.on("error", noop);
    return transform;
  }
  if (isNodeWritable(transform) && isClassicStream(transform)) {
    // What it emits while it waits to be read must be kept.
    feedOf(transform);
    return transform;
  }
  const pair = transform as TransformStreamLike<A, B> | undefined;
  const isPair = has(pair?.readable, "getReader") && has(pair?.writable, "getWriter");
  const range = "a TransformStream, a Node Duplex or a function that returns one";
  return check("transform", transform, isPair, range);
}

function openSides<A, B>(outlet: Outlet<B>, transform: Transform<A, B>): TransformSides<A, B> {
  if (!isNodeWritable<A>(transform)) {
    const { writable, readable } = transform as TransformStreamLike<A, B>;
    return { writable, output: readStream<B>(outlet, readable) };
  }
  if (isClassicStream(transform)) {
    const feed = feedOf<B>(transform);
    refuseIfUsed(transform, feed.ending);
    return {
      writable: transform,
      output: feed.readInto(outlet),
      hasBuffered: () => feed.heldInside > 0,
      abortOutput: (reason) => feed.fail(reason),
    };
  }
  refuseIfUsed(transform);
  const stream = transform as unknown as NodeStream<B>;
  return {
    writable: transform,
    output: readNodeStream(outlet, stream),
    hasBuffered: () => stream.readableLength > 0,
  };
}

/** A stream that has been used would look like one without output. */
function refuseIfUsed<A>(stream: NodeWritableLike<A>, outputEnding?: Ending): void {
  const refusal = outputEnding ? (outputEnding.reason ?? closedError()) : whyClosed(stream);
  if (refusal) throw refusal;
}

/** Reads one side of a transform while it writes a source into the other. */
function readThrough<A, B>(
  outlet: Outlet<B>,
  source: Connect<A>,
  transform: Transform<A, B>,
): Producer {
  const { writable, output, hasBuffered, abortOutput } = openSides(outlet, transform);
  /** It is renewed when the output is empty, so a transform gets all the input that it needs. */
  const allowance = new ReadAllowance<A>();
  let reads = 0;
  /** The stage between the source and the writable side, once it is connected. */
  let input: Outlet<A> | undefined;
  /** Set while the writing waits for the output to be empty. */
  let isWaiting = false;

  /** A reader cannot see a Web Stream's queue, but only an empty one leaves a read pending. */
  const renewIfEmpty = async (): Promise<void> => {
    const latest = reads;
    const isPending = (): boolean => output.isReading && reads === latest;
    await unlessStuck(isPending, undefined);
    if (!isPending() || hasBuffered?.()) return;
    isWaiting = false;
    allowance.renew();
  };

  const outputRead = (): Promise<void> => {
    isWaiting = true;
    void renewIfEmpty();
    return allowance.renewed();
  };

  // The source is connected from the start, so that it can be cancelled, but is read on demand.
  const onDemand = relay<A, A>(source, (own, upstream) => {
    input = own;
    return { pull: () => upstream.askUpTo(reads > 0 ? own.wanted() : 0) };
  });

  const writing = startWriting(
    onDemand,
    writable,
    {},
    {
      admit(event) {
        allowance.spend(event);
        return allowance.isSpent ? outputRead() : undefined;
      },
      // Aborting a transform drops its output, so that has to be read first.
      async beforeAbort(reason) {
        output.failAtEnd(reason);
        await outputRead();
        abortOutput?.(reason);
      },
    },
  );
  const written = writing.done.catch(noop);

  return {
    read(demand) {
      const isFirst = reads++ === 0;
      output.read(demand);
      if (isFirst) input?.wake();
      if (isWaiting && output.isReading) void renewIfEmpty();
    },
    cleanUp(reason) {
      writing.stop(reason);
      return Promise.all([quietly(() => output.cleanUp(reason)), written]);
    },
    windDown: (reason) => input?.windDown(reason) ?? false,
  };
}
