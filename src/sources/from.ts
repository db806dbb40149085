import { BUFFER_OPTIONS, type BufferOptions, OverflowRule } from "../core/buffers/overflow.js";
import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import type { OptionNames } from "../core/helpers/option-names.js";
import { checkBoolean, checkOptions } from "../core/helpers/options.js";
import type { Input } from "../core/input.js";
import { Source } from "../core/source.js";
import { toPlan } from "./to-connect.js";

/** Options for {@link from}. */
export interface FromOptions<T> {
  /**
   * Where events wait that come without demand: those of an Observable, of a classic Node stream that
   * ignores `pause`, or of a Node stream that flows before its first read.
   */
  buffer?: BufferOptions<T>;
  /**
   * Whether a `Response` with a status outside 200-299 fails with an `HttpStatusError`.
   * @defaultValue true
   */
  checkStatus?: boolean;
}

const FROM_OPTIONS = { buffer: BUFFER_OPTIONS, checkStatus: true } satisfies OptionNames<
  FromOptions<unknown>
>;

/**
 * Makes a {@link Source} of an iterable, async iterable, promise, `ReadableStream`, Node stream,
 * `Response` or Observable.
 *
 * It reads nothing ahead of demand. Cancelling calls the iterator's `return`, cancels and unlocks a
 * `ReadableStream`, destroys a Node stream, or unsubscribes from an Observable. A `Response`
 * without a body is empty. An Observable cannot pause unless it starts at `toObservable`, so its
 * events wait in `buffer`.
 *
 * A stream fills its own queue to its high-water mark. A promise's rejection waits for demand.
 * Elements that are appended to an array are read, unless the stream has requested beyond its end.
 *
 * An iterator is advanced once for each event that is requested:
 *
 * ```text
 * iterator        from         consumer
 * |<---- next() ----|<---- ask 2 -----|
 * |------ a ------->|                 |
 * |<---- next() ----|                 |
 * |------ b ------->|----- a b ------>|
 * |<---- next() ----|<---- ask 1 -----|
 * |------ c ------->|------ c ------->|
 * ```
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
  return fromAs("from", input, options);
}

/** {@link from}, under the name that its warnings give. */
export function fromAs<T>(
  caller: string,
  input: Input<T>,
  options?: FromOptions<NoInfer<T>>,
): Source<T> {
  warnOfUnknownOptions(caller, options, FROM_OPTIONS);
  const { buffer, checkStatus = true } = checkOptions(options ?? {});
  const overflow = buffer === undefined ? undefined : new OverflowRule(buffer);
  checkBoolean("checkStatus", checkStatus);
  return input instanceof Source ? input : new Source(toPlan(input, overflow, checkStatus));
}
