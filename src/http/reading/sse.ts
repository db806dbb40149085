import { Place } from "../../core/diagnostics/place.js";
import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import { DEFAULT_MAX_DEMAND, LINE_SLICE } from "../../core/helpers/limits.js";
import { checkChoice, checkLimit, checkOptions } from "../../core/helpers/options.js";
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
  /**
   * With `"emit"`, a clean end finishes a last event that lacks its blank line, as some servers send
   * it. Without that, `sse` drops such an event with a warning, and `fetchEvents` fails with `TRUNCATED`.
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
 *
 * An event is emitted at the blank line that ends it, so one that the input leaves unfinished is
 * dropped with a warning, unless `unterminated` is `"emit"`. An event over `maxEventLength` fails the stream with `EVENT_TOO_LONG`, after the events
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

/**
 * Takes one chunk at a time, and parses it a slice at a time as its events are wanted.
 *
 * @param finishesEvent - Says at a clean end whether that finishes the last event.
 */
export function parseEvents(
  createParser: () => EventParser,
  finishesEvent: (parser: EventParser) => boolean,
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
        refusal = upstream.ending;
        found = [];
        position = 0;
        if (!refusal.failed && finishesEvent(parser)) {
          parser.write(decoder.flush(), found);
          parser.finish(found);
        }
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
