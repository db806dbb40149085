import type { EventBuffer } from "../core/buffers/buffer.js";
import type { ByteLimit } from "../core/buffers/byte-limit.js";
import { OverflowRule } from "../core/buffers/overflow.js";
import { warn } from "../core/diagnostics/warnings.js";
import { HeadgateError } from "../core/helpers/errors.js";
import { DEFAULT_MAX_ESTIMATE } from "../core/helpers/limits.js";
import { ignoreRejection } from "../core/helpers/promises.js";
import { has } from "../core/helpers/shapes.js";
import type { NodeIterator } from "./node-stream.js";

/** A Node `Readable` that tells whether it flows. */
interface FlowingStream<T> extends AsyncIterable<T> {
  prependListener(name: string, listener: (...args: never[]) => void): unknown;
  removeListener(name: string, listener: (...args: never[]) => void): unknown;
  listenerCount(name: string): number;
  readonly readableFlowing: boolean | null;
  readonly readableDidRead?: boolean;
  readonly readableEnded?: boolean;
  /** Set on a request whose body the server has thrown away. Without it, that body looks empty. */
  readonly _dumped?: boolean;
  readonly headers?: Record<string, string | undefined>;
}

/** Strings and objects count too, since a program that never reads its source must stay small. */
const EARLY_BYTES: ByteLimit<unknown> = {
  maxBytes: DEFAULT_MAX_ESTIMATE,
  estimateWeight: 1,
  isChosen: false,
};

/** The streams that have been given to Headgate. */
const watched = new WeakMap<object, AsyncIterable<unknown>>();

/**
 * A Node stream can flow before its first read, as a child's output does when the child exits. So
 * this keeps what it emits from now on. Any other iterable is returned as it is.
 */
export function keepingChunks<T>(
  input: AsyncIterable<T>,
  overflow?: OverflowRule<T>,
): AsyncIterable<T> {
  if (!canFlow(input)) return input;
  if (!watched.has(input)) watched.set(input, new EarlyChunks(input, overflow));
  return watched.get(input) as AsyncIterable<T>;
}

function canFlow<T>(input: AsyncIterable<T>): input is FlowingStream<T> {
  return has(input, "prependListener") && "readableFlowing" in input;
}

/** It never pauses the stream: others may wait for its end, as a child's `close` event does. */
class EarlyChunks<T> implements AsyncIterable<T> {
  readonly #stream: FlowingStream<T>;
  readonly #overflow: OverflowRule<T>;
  /** Unset once it no longer listens. */
  #chunks: EventBuffer<T> | undefined;
  /** Whether other listeners have had every chunk that is kept. */
  #wereAllHeard = true;
  #loss: HeadgateError | undefined;

  constructor(stream: FlowingStream<T>, overflow: OverflowRule<T> | undefined) {
    this.#stream = stream;
    this.#overflow = overflow ?? new OverflowRule<T>(undefined, { bytes: EARLY_BYTES });
    this.#chunks = this.#overflow.createBuffer();
    this.#checkForLoss();
    // Unlike `on`, this does not start the flow.
    stream.prependListener("data", this.#keep);
    stream.prependListener("removeListener", this.#listenerLeft);
  }

  [Symbol.asyncIterator](): NodeIterator<T> {
    const stream = this.#stream;
    const chunks = this.#chunks;
    this.#stopListening();
    if (chunks && isDiscardedBody(stream)) this.#lose("its response ended before it was read");
    const loss = this.#loss;
    if (loss) return { next: () => Promise.reject(loss) };
    const rest = stream[Symbol.asyncIterator]();
    return chunks?.length ? startingWith(chunks, rest) : rest;
  }

  readonly #keep = (chunk: T): void => {
    // Without a flow, the chunk is the result of another's `read`.
    if (!this.#chunks || !this.#stream.readableFlowing) return;
    this.#wereAllHeard &&= this.#stream.listenerCount("data") > 1;
    try {
      this.#overflow.admit(this.#chunks, [chunk]);
    } catch (cause) {
      this.#lose("more flowed out of it before its first read than the buffer holds", { cause });
    }
  };

  readonly #listenerLeft = (name: unknown, listener: unknown): void => {
    const stream = this.#stream;
    if (name !== "data" || stream.readableEnded) return;
    if (listener === this.#keep) {
      // `removeAllListeners` is meant for the program's own.
      stream.prependListener("data", this.#keep);
    } else if (this.#wereAllHeard && stream.listenerCount("data") === 1) {
      // A listener that leaves before the end has taken the start for itself, as in a handshake.
      this.#chunks?.discard();
    }
  };

  /** Looks for signs that the stream has emitted chunks to nobody. */
  #checkForLoss(): void {
    const stream = this.#stream;
    if (!stream.readableFlowing || !stream.readableDidRead || stream.listenerCount("data")) return;
    if (stream.readableEnded) {
      this.#loss = dataLost("it flowed to its end before it was given to Headgate");
    } else {
      // A listener that has left may have had them all, so this cannot be an error.
      const problem = "A Node stream was flowing with no listener, so its start may be lost.";
      warn("EVENTS_LOST", `${problem} ${REMEDY}`);
    }
  }

  #lose(why: string, options?: ErrorOptions): void {
    this.#loss = dataLost(why, options);
    this.#stopListening();
  }

  #stopListening(): void {
    if (!this.#chunks) return;
    this.#chunks = undefined;
    this.#stream.removeListener("removeListener", this.#listenerLeft);
    this.#stream.removeListener("data", this.#keep);
  }
}

const REMEDY =
  "Pass a stream in as soon as you have it, and read it before it flows far. " +
  "Node lets a child's output flow when the child exits.";

function dataLost(why: string, options?: ErrorOptions): HeadgateError {
  return new HeadgateError("DATA_LOST", `A Node stream has lost data: ${why}. ${REMEDY}`, options);
}

/** Node's server drops the rest of a request that nothing has read when its response ends. */
function isDiscardedBody({ _dumped, headers }: FlowingStream<unknown>): boolean {
  if (!_dumped || !headers) return false;
  return Number(headers["content-length"]) > 0 || "transfer-encoding" in headers;
}

function startingWith<T>(chunks: EventBuffer<T>, rest: NodeIterator<T>): NodeIterator<T> {
  // The first read stops the flow.
  let first: Promise<IteratorResult<T>> | undefined = rest.next();
  ignoreRejection(first);
  const iterator: NodeIterator<T> = {
    async next() {
      if (chunks.length > 0) return { value: chunks.shift() };
      const result = first ?? rest.next();
      first = undefined;
      iterator.stream = rest.stream;
      return result;
    },
    return: async (value) => (await rest.return?.(value)) ?? { done: true, value },
  };
  return iterator;
}
