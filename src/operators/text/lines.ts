import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import type { Operator } from "../../core/source.js";
import { LineError } from "./line-error.js";
import { byLine, LINES_OPTIONS, type LinesOptions } from "./line-relay.js";

/**
 * Turns chunks of bytes or text, cut anywhere, into lines without their line breaks.
 *
 * A line ends at LF, CRLF, CR or the end of the input. Blank lines are kept, and a byte-order mark
 * is dropped. A line that cannot be decoded or is over `maxLineLength` is a {@link LineError}, after
 * the lines before it. If the source fails, an unfinished line is not emitted. It holds one chunk,
 * and splits 64 KiB of it at a time.
 *
 * @example
 * ```ts
 * import { from, lines, toArray } from "headgate";
 *
 * const chunks = from(["one\r", "\n\ntw", "o"]);
 * console.log(await toArray(chunks.pipe(lines()))); // => [ 'one', '', 'two' ]
 * ```
 */
export function lines(
  options: LinesOptions = {},
): Operator<string | ArrayBufferView | ArrayBuffer, string> {
  warnOfUnknownOptions("lines", options, LINES_OPTIONS);
  return byLine(options, (text, _, events) => void events.push(text));
}

/**
 * Parses each of the {@link lines} as JSON, and skips blank ones. Bad JSON is a {@link LineError}
 * that holds the text. Records are not checked against `T`.
 *
 * @example
 * ```ts
 * import { from, ndjson, toArray } from "headgate";
 *
 * const records = from(new Response('{"id":1}\n\noops\n{"id":2}')).pipe(
 *   ndjson<{ id: number }>({
 *     onInvalid: (error) => console.log(error.line, error.text), // => 3 oops
 *   }),
 * );
 * console.log(await toArray(records)); // => [ { id: 1 }, { id: 2 } ]
 * ```
 */
export function ndjson<T = unknown>(
  options: LinesOptions = {},
): Operator<string | ArrayBufferView | ArrayBuffer, T> {
  warnOfUnknownOptions("ndjson", options, LINES_OPTIONS);
  return byLine<T>(options, readJson);
}

function readJson(text: string, line: number, events: unknown[]): LineError | void {
  try {
    if (text.trim()) events.push(JSON.parse(text));
  } catch (cause) {
    const problem = `is not valid JSON: ${(cause as Error).message}`;
    return new LineError("INVALID_JSON", problem, line, text, { cause });
  }
}
