import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import { HeadgateError } from "../../core/helpers/errors.js";
import { MAX_DELAY } from "../../core/helpers/limits.js";
import { check, checkOptions, describe } from "../../core/helpers/options.js";
import { RETRY_RULE_OPTIONS } from "../../core/helpers/retry-rule.js";
import { has } from "../../core/helpers/shapes.js";
import { COMPLETED, type Ending, failure } from "../../core/protocol/contract.js";
import type { Source } from "../../core/source.js";
import { mapEnding } from "../../operators/map-ending.js";
import { httpRetryRule, inAttempts, type ReadProgress } from "./attempts.js";
import { EventParser, type ServerSentEvent } from "./event-parser.js";
import { checkStatus, Requester, type RequestOptions } from "./request.js";
import { checkMaxEventLength, parseEvents, type SseOptions } from "./sse.js";

const IDEMPOTENT_METHODS = ["GET", "HEAD", "OPTIONS", "PUT", "DELETE", "QUERY"];
const EVENT_STREAM = "text/event-stream";

/** Options for {@link fetchEvents}. */
export interface FetchEventsOptions extends RequestOptions, SseOptions {
  /** @defaultValue "GET" */
  method?: string;
  /** The body of each request. A stream can be sent only once, and so rules out `reconnect`. */
  body?: RequestInit["body"];
  /**
   * Whether the request is repeated when the response ends or fails. With `"on-error"`, a response
   * that ends cleanly completes the stream.
   * @defaultValue true if the method is idempotent, and so false for POST and PATCH
   */
  reconnect?: boolean | "on-error";
  /** The id of the last event that was handled, to go on from an earlier run. */
  lastEventId?: string;
}

/**
 * Requests server-sent events, at the first demand, with any method, headers and body.
 *
 * An idempotent request is repeated with `Last-Event-ID` when its response ends or drops, after the
 * time that the server's `retry:` field gives. By default it gives up after ten failed retries in a
 * row, with waits that double from one second. Status 204 completes the stream. A status that is
 * not retried fails it with `HTTP_STATUS`, and a response that is not an event stream with
 * `WRONG_CONTENT_TYPE`. Cancelling aborts the request.
 *
 * @example
 * ```ts
 * import { fetchEvents } from "headgate/http";
 *
 * const events = fetchEvents("http://127.0.0.1/chat", {
 *   method: "POST",
 *   body: JSON.stringify({ prompt: "Hi" }),
 *   // Stands in for a server.
 *   fetch: async () =>
 *     new Response("data: Hello\n\n", { headers: { "content-type": "text/event-stream" } }),
 * });
 * for await (const { data } of events) console.log(data); // => Hello
 * ```
 */
export function fetchEvents(
  url: string | URL,
  options: FetchEventsOptions = {},
): Source<ServerSentEvent> {
  // Any other option may be meant for `fetch`.
  warnOfUnknownOptions("fetchEvents", options?.retry, RETRY_RULE_OPTIONS, "retry.");
  const { reconnect: chosen, lastEventId, maxEventLength, ...request } = checkOptions(options);
  const requester = new Requester(url, request);
  const reconnect = checkReconnect(chosen, request);
  const maxLength = checkMaxEventLength({ maxEventLength });
  const firstId = lastEventId ?? requester.headers().get("last-event-id") ?? "";
  const isId = typeof firstId === "string" && !/[\0\r\n]/.test(firstId);
  check("lastEventId", firstId, isId, "a string without line breaks or NUL");
  const retry = reconnect ? requester.retry : { count: 0 };
  const rule = httpRetryRule(retry, { count: 10, delay: 1000 });

  // A clean end is retried as this failure, and is a clean end again if the rule declines.
  const ended = new HeadgateError("CLOSED", "The server ended the event stream");
  const atEnd = reconnect === true ? failure(ended) : COMPLETED;
  const start = (): EventReading => new EventReading(requester, maxLength, firstId, atEnd);
  return inAttempts(start, rule, requester.signal).pipe(
    mapEnding((ending) => (ending.reason === ended ? COMPLETED : ending)),
  );
}

function checkReconnect(
  chosen: FetchEventsOptions["reconnect"],
  { method = "GET", body }: FetchEventsOptions,
): boolean | "on-error" {
  const isStream = has(body, "getReader") || Symbol.asyncIterator in Object(body);
  if (chosen === undefined)
    return !isStream && IDEMPOTENT_METHODS.includes(String(method).toUpperCase());
  check(
    "reconnect",
    chosen,
    [true, false, "on-error"].includes(chosen),
    'true, false or "on-error"',
  );
  return check("reconnect", chosen, !(chosen && isStream), "false when the body is a stream");
}

class EventReading implements ReadProgress<ServerSentEvent> {
  failures = 0;
  readonly #requester: Requester;
  readonly #maxLength: number;
  /** What the clean end of a body means. */
  readonly #atEnd: Ending;
  #lastEventId: string;
  #reconnectionTime: number | undefined;

  constructor(requester: Requester, maxLength: number, lastEventId: string, atEnd: Ending) {
    this.#requester = requester;
    this.#maxLength = maxLength;
    this.#lastEventId = lastEventId;
    this.#atEnd = atEnd;
  }

  attempt(): Source<ServerSentEvent> {
    const parser = new EventParser(this.#maxLength, this.#lastEventId);
    let isDismissed = false;
    const accept = (response: Response): boolean => {
      isDismissed = response.status === 204;
      if (isDismissed) return false;
      checkStatus(response);
      checkContentType(response);
      this.failures = 0;
      return true;
    };
    // The end comes behind the last event, so the id is that of what the consumer has received.
    const conclude = (ending: Ending): Ending => {
      this.#lastEventId = parser.lastEventId;
      this.#reconnectionTime = parser.reconnectionTime ?? this.#reconnectionTime;
      if (ending.failed || isDismissed) return ending;
      if (!parser.isInEvent) return this.#atEnd;
      return failure(
        new HeadgateError("TRUNCATED", "The response ended in the middle of an event"),
      );
    };
    return this.#requester.send(this.#headers(), accept).pipe(
      parseEvents(() => parser),
      mapEnding(conclude),
    );
  }

  /** The server's time replaces the first wait, and is the least of those that follow. */
  adjustWait(wait: number): number {
    if (this.#reconnectionTime === undefined) return wait;
    const time = Math.min(this.#reconnectionTime, MAX_DELAY);
    return this.failures === 1 ? time : Math.max(time, wait);
  }

  #headers(): Headers {
    const headers = this.#requester.headers();
    if (!headers.has("accept")) headers.set("accept", EVENT_STREAM);
    if (this.#lastEventId) headers.set("last-event-id", asUtf8Bytes(this.#lastEventId));
    else headers.delete("last-event-id");
    return headers;
  }
}

function checkContentType({ headers }: Response): void {
  const type = headers.get("content-type");
  if (type?.split(";")[0].trim().toLowerCase() === EVENT_STREAM) return;
  const got = type === null ? "none" : describe(type);
  throw new HeadgateError(
    "WRONG_CONTENT_TYPE",
    `The content type must be ${EVENT_STREAM}, got ${got}`,
  );
}

/** A header's value has one character for each byte, and the standard sends the id as UTF-8. */
function asUtf8Bytes(text: string): string {
  return Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join("");
}
