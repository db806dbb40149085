import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import { check, checkOptions } from "../../core/helpers/options.js";
import { RETRY_RULE_OPTIONS } from "../../core/helpers/retry-rule.js";
import { has } from "../../core/helpers/shapes.js";
import type { Source } from "../../core/source.js";
import { httpRetryRule, inAttempts, openHook, type OpenOptions } from "./attempts.js";
import type { ServerSentEvent } from "./event-parser.js";
import { EventReading } from "./event-reading.js";
import { Requester, type RequestOptions } from "./request.js";
import { checkSseOptions, type SseOptions } from "./sse.js";

const IDEMPOTENT_METHODS = ["GET", "HEAD", "OPTIONS", "PUT", "DELETE", "QUERY"];

/** Options for {@link fetchEvents}. */
export interface FetchEventsOptions extends RequestOptions, OpenOptions, SseOptions {
  /**
   * The method of each request.
   * @defaultValue "GET"
   */
  method?: string;
  /** The body of each request. A stream can be sent only once, and so rules out `reconnect`. */
  body?: RequestInit["body"];
  /**
   * Whether the request is repeated when the response ends or fails. With `"on-error"`, a response
   * that ends cleanly completes the stream, and only a failure is retried.
   * @defaultValue true if the method is idempotent, and so false for POST and PATCH
   */
  reconnect?: boolean | "on-error";
  /** The id of the last event that was handled, to go on from an earlier run. */
  lastEventId?: string;
}

/**
 * Requests server-sent events with any method, headers and body. Each consumer makes its own
 * request at its first demand, and cancelling aborts it. Up to 256 KiB are read ahead of a slow
 * consumer, because `fetch` discards unread bytes when a connection drops.
 *
 * An idempotent request is repeated with `Last-Event-ID` when its response ends or drops. The
 * server's `retry:` field sets the first wait, and is the minimum for later ones. The wait doubles
 * while connections fail or give nothing. By default it gives up after ten retries in a row that do
 * not connect. A `retry.count` that you set also counts streams that open and give nothing, and
 * then fails with `CLOSED`. `retry.when` sees a clean end as that code, and the stream completes if
 * `when` declines it or `count` is 0.
 *
 * Status 204 completes the stream, and any other from 201 to 299 is read and then not reconnected.
 * A status that is not retried fails the stream with `HTTP_STATUS`, and a response whose last
 * content type is not `text/event-stream` with `WRONG_CONTENT_TYPE`.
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
  const { reconnect: chosen, lastEventId, onOpen, ...rest } = checkOptions(options);
  const { maxEventLength, unterminated, ...request } = rest;
  const requester = new Requester(url, request);
  const reconnect = checkReconnect(chosen, request);
  const parsing = checkSseOptions({ maxEventLength, unterminated });
  const firstId = lastEventId ?? requester.headers().get("last-event-id") ?? "";
  const isId = typeof firstId === "string" && !/[\0\r\n]/.test(firstId);
  check("lastEventId", firstId, isId, "a string without line breaks or NUL");
  const retry = reconnect ? requester.retry : { count: 0 };
  // The reading applies the default count, which leaves out the connections that open.
  const rule = httpRetryRule(retry, { count: Infinity, delay: 1000 });
  const plan = { requester, parsing, reconnect, count: retry.count, opened: openHook(onOpen) };
  return inAttempts(() => new EventReading(plan, firstId), rule, requester.signal);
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
