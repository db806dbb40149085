import { HeadgateError } from "../core/errors.js";
import type { Input, ReadableStreamLike, ResponseLike } from "../core/input.js";
import { checkBoolean, checkOptions, describe } from "../core/options.js";
import { type BufferOptions, OverflowPolicy } from "../core/overflow.js";
import { isPromiseLike } from "../core/promises.js";
import type { Subscriber } from "../core/protocol.js";
import type { Reader } from "../core/reader.js";
import { observableKey, Source } from "../core/source.js";
import { AsyncIterableReader, holdStreamError } from "./async-iterable.js";
import { failed } from "./failed.js";
import { ArrayReader, IterableReader } from "./iterable.js";
import { ObservableOutlet, type Subscribable } from "./observable.js";
import { holdRejection, PromiseReader } from "./promise.js";
import { ReadableStreamReader, ResponseReader } from "./readable-stream.js";

/** Options for {@link from}. */
export interface FromOptions<T> {
  /** Where an Observable's events wait for demand. Every other input pauses, and needs no buffer. */
  buffer?: BufferOptions<T>;
  /**
   * Whether a `Response` with a status outside 200-299 fails with an `HttpStatusError`.
   * @defaultValue true
   */
  checkStatus?: boolean;
}

/**
 * Makes a {@link Source} of an iterable, async iterable, promise, `ReadableStream`, `Response` or
 * Observable.
 *
 * Nothing is read ahead of demand. Cancelling returns the iterator, cancels and unlocks the stream,
 * destroys a Node stream or unsubscribes. A `Response` without a body is empty. An Observable cannot
 * pause unless it starts at `toObservable`, so its events wait in `buffer`.
 *
 * @example
 * ```ts
 * import { from, lines, toArray } from "headgate";
 *
 * const response = new Response("one\ntwo\n");
 * console.log(await toArray(from(response).pipe(lines()))); // => [ 'one', 'two' ]
 * ```
 */
export function from<T>(input: Input<T>, options?: FromOptions<NoInfer<T>>): Source<T> {
  const checkStatus = checkBoolean("checkStatus", checkOptions(options ?? {}).checkStatus ?? true);
  const policy = options?.buffer === undefined ? undefined : new OverflowPolicy(options.buffer);

  if (input instanceof Source) return input;
  if (Array.isArray(input)) return new Source((to) => new ArrayReader<T>(to, input));
  if (has<ReadableStreamLike<T>>(input, "getReader")) {
    return readOnce((to) => new ReadableStreamReader(to, input));
  }
  if (isResponse<T>(input)) return readOnce((to) => new ResponseReader(to, input, checkStatus));
  if (isPromiseLike<T>(input)) {
    holdRejection(input);
    return new Source((to) => new PromiseReader(to, input));
  }
  const read = has(input, "next") || has(input, "destroy") ? readOnce : readAfresh;
  if (has<AsyncIterable<T>>(input, Symbol.asyncIterator)) {
    holdStreamError(input);
    return read<T>((to) => new AsyncIterableReader(to, input));
  }
  if (has<Iterable<T>>(input, Symbol.iterator)) {
    return read<T>((to) => new IterableReader(to, input));
  }
  const observable = asObservable<T>(input);
  if (observable) {
    return new Source((to) => new ObservableOutlet(to, observable, policy ?? new OverflowPolicy()));
  }
  throw new HeadgateError(
    "INVALID_INPUT",
    "An input must be a Source, iterable, async iterable, promise, ReadableStream, Response or " +
      `Observable, got ${describe(input)}`,
  );
}

function readAfresh<T>(open: (subscriber: Subscriber<T>) => Reader<T>): Source<T> {
  return new Source(open);
}

/** An input that a failure has closed would look empty to `retry`, so it repeats that failure. */
function readOnce<T>(open: (subscriber: Subscriber<T>) => Reader<T>): Source<T> {
  let failure: unknown;
  return new Source((subscriber) => {
    if (failure !== undefined) return failed(failure).connect(subscriber);
    const reader = open(subscriber);
    reader.onClose = (reason) => (failure = reason);
    return reader;
  });
}

function has<Shape>(value: unknown, method: PropertyKey): value is Shape {
  return typeof (value as Record<PropertyKey, unknown> | null | undefined)?.[method] === "function";
}

function isResponse<T>(value: unknown): value is ResponseLike<T> {
  const { ok, body } = (value ?? {}) as Partial<ResponseLike<T>>;
  return typeof ok === "boolean" && (body === null || has(body, "getReader"));
}

function asObservable<T>(value: unknown): Subscribable<T> | undefined {
  const key = observableKey();
  if (has<Record<PropertyKey, () => Subscribable<T>>>(value, key)) return value[key]();
  return has<Subscribable<T>>(value, "subscribe") ? value : undefined;
}
