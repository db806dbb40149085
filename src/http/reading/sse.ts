import { Place } from "../../core/diagnostics/place.js";
import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import { checkChoice, checkLimit, checkOptions } from "../../core/helpers/options.js";
import type { Operator } from "../../core/source.js";
import { parseChunks } from "../../operators/text/chunk-relay.js";
import { Utf8Reader } from "../../operators/text/utf8-reader.js";
import { EventParser, type ServerSentEvent } from "./event-parser.js";

const DEFAULT_MAX_EVENT_LENGTH = 8_388_608;

/** Options for {@link sse}. */
export interface SseOptions {
  /**
   * The longest event, in characters as `String.length` counts them: its lines from the first `data`
   * line on, without their line breaks. No other line may be longer either.
   * @defaultValue 8,388,608
   */
  maxEventLength?: number;
  /**
   * With `"emit"`, a clean end finishes a last event that lacks its blank line, as some servers
   * send it. A failure never does. By default, `sse` drops such an event with a warning, and
   * `fetchEvents` fails with `TRUNCATED`.
   */
  unterminated?: "emit";
}

/** Checked {@link SseOptions}. */
export interface SseRules {
  maxLength: number;
  emitsUnterminated: boolean;
}

/**
 * Turns chunks of bytes or text, cut anywhere, into server-sent events, as the HTML standard says.
 * Comments and unknown fields are ignored, and bytes that are not UTF-8 become U+FFFD.
 *
 * An event is emitted at the blank line that ends it, so one that the input leaves unfinished is
 * dropped with a warning, unless `unterminated` is `"emit"`. An event over `maxEventLength` fails the
 * stream with `EVENT_TOO_LONG`, after the events before it. To make the request and reconnect as
 * well, use {@link fetchEvents}.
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
  warnOfUnknownOptions("sse", options, { maxEventLength: true, unterminated: true });
  const { maxLength, emitsUnterminated } = checkSseOptions(checkOptions(options));
  const place = new Place("sse");
  const finishesEvent = (parser: EventParser): boolean => {
    if (!emitsUnterminated && parser.isInEvent) {
      const remedy = 'If the server always ends so, set unterminated to "emit".';
      place.warn("EVENTS_LOST", "dropped a last event that had no blank line after it", remedy);
    }
    return emitsUnterminated;
  };
  return parseEvents(() => new EventParser(maxLength), finishesEvent);
}

export function checkSseOptions(options: SseOptions): SseRules {
  const { maxEventLength = DEFAULT_MAX_EVENT_LENGTH, unterminated } = options;
  if (unterminated !== undefined) checkChoice("unterminated", unterminated, ["emit"]);
  return {
    maxLength: checkLimit("maxEventLength", maxEventLength),
    emitsUnterminated: unterminated === "emit",
  };
}

/** @param finishesEvent - Says at a clean end whether that finishes the last event. */
export function parseEvents(
  createParser: () => EventParser,
  finishesEvent: (parser: EventParser) => boolean,
): Operator<string | ArrayBufferView | ArrayBuffer, ServerSentEvent> {
  return parseChunks<ServerSentEvent>((found) => {
    const parser = createParser();
    const reader = new Utf8Reader({ fatal: false });
    return {
      write: (slice) => parser.write(reader.read(slice), found),
      end() {
        if (!finishesEvent(parser)) return;
        parser.write(reader.flush(), found);
        parser.finish(found);
      },
    };
  });
}
