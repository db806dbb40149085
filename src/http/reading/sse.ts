import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import { DEFAULT_MAX_DEMAND, LINE_SLICE } from "../../core/helpers/limits.js";
import { checkLimit, checkOptions } from "../../core/helpers/options.js";
import { type Ending, failure } from "../../core/protocol/contract.js";
import type { Operator } from "../../core/source.js";
import { operate } from "../../operators/operate.js";
import { textOrBytes } from "../../operators/text/text-or-bytes.js";
import { EventParser, type ServerSentEvent } from "./event-parser.js";
import { Utf8Decoder } from "./utf8-decoder.js";

const DEFAULT_MAX_EVENT_LENGTH = 8_388_608;

/** Options for {@link sse}. */
export interface SseOptions {
  /**
   * The longest event, in characters as `String.length` counts them: its lines from the first `data`
   * line on, without their line breaks. No other line may be longer either.
   * @defaultValue 8,388,608
   */
  maxEventLength?: number;
}

/**
 * Turns chunks of bytes or text, cut anywhere, into server-sent events, as the HTML standard says.
 *
 * An event is emitted at the blank line that ends it, so one that the input leaves unfinished is
 * not. An event over `maxEventLength` fails the stream with `EVENT_TOO_LONG`, after the events
 * before it. To make the request and reconnect as well, use {@link fetchEvents}.
 *
 * @example
 * ```ts
 * import { from, toArray } from "headgate";
 * import { sse } from "headgate/http";
 *
 * const response = new Response("id: 7\ndata: hello\n\n");
 * console.log(await toArray(from(response).pipe(sse())));
 * // => [ { event: 'message', data: 'hello', id: '7' } ]
 * ```
 */
export function sse(
  options: SseOptions = {},
): Operator<string | ArrayBufferView | ArrayBuffer, ServerSentEvent> {
  warnOfUnknownOptions("sse", options, { maxEventLength: true });
  const maxLength = checkMaxEventLength(checkOptions(options));
  return parseEvents(() => new EventParser(maxLength));
}

export function checkMaxEventLength(options: SseOptions): number {
  const { maxEventLength = DEFAULT_MAX_EVENT_LENGTH } = options;
  return checkLimit("maxEventLength", maxEventLength);
}

/** Takes one chunk at a time, and parses it a slice at a time as its events are wanted. */
export function parseEvents(
  createParser: () => EventParser,
): Operator<string | ArrayBufferView | ArrayBuffer, ServerSentEvent> {
  return operate((outlet, upstream) => {
    const parser = createParser();
    const decoder = new Utf8Decoder();
    /** What is left of the latest chunk. */
    let rest: string | Uint8Array = "";
    let found: ServerSentEvent[] = [];
    let position = 0;
    /** The parser's error, which waits behind the events that it found first. */
    let refusal: Ending | undefined;

    const parseSlice = (): void => {
      const slice = sliceOf(rest, 0, LINE_SLICE);
      rest = sliceOf(rest, LINE_SLICE);
      found = [];
      position = 0;
      try {
        parser.write(
          typeof slice === "string" ? decoder.flush() + slice : decoder.decode(slice),
          found,
        );
      } catch (reason) {
        refusal = failure(reason);
      }
    };

    const eventsDue = (): number =>
      Math.min(outlet.wanted(), DEFAULT_MAX_DEMAND, found.length - position);

    const emitEvents = (): void => {
      const start = position;
      position += eventsDue();
      outlet.emit(found.slice(start, position));
    };

    const advance = (): boolean => {
      if (position < found.length) {
        if (eventsDue() === 0) return false;
        // One chunk can hold enough events to starve the event loop, unseen by its source.
        outlet.waitFor(outlet.link.run.pacer?.pace(eventsDue()), emitEvents);
      } else if (refusal) {
        outlet.end(refusal);
      } else if (rest.length > 0) {
        parseSlice();
      } else if (upstream.ending) {
        outlet.end(upstream.ending);
      } else {
        if (outlet.wanted() === 0 || upstream.owed > 0) return false;
        upstream.ask(1);
      }
      return true;
    };

    const loop = { advance };
    return {
      receive([chunk]) {
        rest = textOrBytes(chunk);
        outlet.wake();
      },
      ended: () => outlet.wake(),
      pull: () => void outlet.runLoop(loop),
    };
  });
}

function sliceOf(chunk: string | Uint8Array, start: number, end?: number): string | Uint8Array {
  return typeof chunk === "string" ? chunk.slice(start, end) : chunk.subarray(start, end);
}
