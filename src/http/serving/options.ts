/**
 * How events become a body: a line of JSON each, server-sent events, one JSON array, or bytes and
 * text as they are.
 */
export type BodyFormat = "ndjson" | "sse" | "json" | "raw";

/** A server-sent event to send. */
export interface OutgoingEvent {
  /**
   * A string is sent as it is, and any other value as JSON. The client receives each line break as
   * `\n`.
   */
  data: unknown;
  /** The event's name, which must be one line. Without one, clients call it `message`. */
  event?: string | undefined;
  /** What the client sends as `Last-Event-ID` when it reconnects. It must be one line. */
  id?: string | number | undefined;
  /** How many milliseconds the client should wait before it reconnects. */
  retry?: number | undefined;
}

/** The events that a format takes. */
export type EventFor<Format extends BodyFormat> = {
  ndjson: unknown;
  sse: OutgoingEvent;
  json: unknown;
  raw: string | ArrayBufferView | ArrayBuffer;
}[Format];

/** Options that {@link respond} and {@link toResponse} share. */
export interface BodyOptions<Format extends BodyFormat = BodyFormat> {
  /** How events become the body, which also decides its `Content-Type`. */
  format: Format;
  /**
   * After this many milliseconds of silence, sends something that readers skip, so that proxies
   * keep the connection open: a comment for `"sse"`, and a line break for `"ndjson"` and `"json"`.
   * `"raw"` has none, and a stalled client gets none.
   * @defaultValue Infinity
   */
  heartbeat?: number;
}
