import { isByteChunk } from "../../core/buffers/estimate.js";
import { type Bytes, toBytes } from "../../core/helpers/bytes.js";
import { HeadgateError } from "../../core/helpers/errors.js";
import { describe } from "../../core/helpers/options.js";
import type { BodyFormat, OutgoingEvent } from "./options.js";

/** All that tells one format from another. */
export interface FormatRules {
  readonly headers: Readonly<Record<string, string>>;
  /** Text that means nothing to a reader, if the format has any. */
  readonly heartbeat?: string;
  /** Goes with headers that have no event yet. Firefox shows a page nothing until a body begins. */
  readonly opening?: string;
  /** Throws for an event that the format cannot carry. */
  encode(event: unknown, isFirst: boolean): string | Uint8Array;
  /** The text that ends a body whose input has completed. */
  close?(isEmpty: boolean): string;
}

/** Without this, Chromium reads a body into its cache however slowly the page reads it. */
const UNCACHED = { "cache-control": "no-store" };

/** Without `x-accel-buffering`, nginx holds events back until its buffer is full. */
const LIVE = { ...UNCACHED, "x-accel-buffering": "no" };

export const FORMATS: Readonly<Record<BodyFormat, FormatRules>> = {
  ndjson: {
    headers: { "content-type": "application/x-ndjson", ...LIVE },
    heartbeat: "\n",
    encode: (row) => toJson("An NDJSON row", row) + "\n",
  },
  sse: {
    headers: { "content-type": "text/event-stream", ...LIVE },
    heartbeat: ":\n\n",
    opening: ":\n\n",
    encode: encodeEvent,
  },
  json: {
    headers: { "content-type": "application/json", ...LIVE },
    heartbeat: "\n",
    // The bracket waits for the first item, so that an early failure can still get an error status.
    encode: (item, isFirst) => (isFirst ? "[" : ",") + toJson("An item of a JSON array", item),
    close: (isEmpty) => (isEmpty ? "[]" : "]"),
  },
  raw: {
    headers: { "content-type": "application/octet-stream", ...UNCACHED },
    encode(chunk) {
      if (typeof chunk === "string") return chunk;
      if (isByteChunk(chunk)) return toBytes(chunk as Bytes);
      throw invalidEvent("A chunk of a raw body", "bytes or a string", chunk);
    },
  },
};

function encodeEvent(value: unknown): string {
  if (typeof value !== "object" || value === null) {
    throw invalidEvent("A server-sent event", "an object such as { data }", value);
  }
  const { data, event, id, retry } = value as OutgoingEvent;
  let fields = "";
  if (event != null) fields += `event: ${oneLine("The name of a server-sent event", event)}\n`;
  if (id != null) fields += `id: ${oneLine("The id of a server-sent event", id)}\n`;
  if (retry != null) fields += `retry: ${wholeMilliseconds(retry)}\n`;
  // Each line gets a field of its own, so that none can be read as anything but data.
  const lines =
    typeof data === "string"
      ? data.replace(/\r\n?|\n/g, "\ndata: ")
      : toJson("The data of a server-sent event", data);
  return `${fields}data: ${lines}\n\n`;
}

/** The format has no escapes: a line break would start a field, and clients ignore an id with NUL. */
function oneLine(what: string, value: unknown): string | number {
  if (typeof value === "number") return value;
  if (typeof value === "string" && !/[\r\n\0]/.test(value)) return value;
  throw invalidEvent(what, "a string with no line break or NUL", value);
}

function wholeMilliseconds(retry: number): number {
  if (Number.isSafeInteger(retry) && retry >= 0) return retry;
  throw invalidEvent("The retry of a server-sent event", "an integer of at least 0", retry);
}

function toJson(what: string, value: unknown): string {
  const json = JSON.stringify(value) as string | undefined;
  if (json === undefined) throw invalidEvent(what, "a value that JSON can hold", value);
  return json;
}

function invalidEvent(what: string, range: string, value: unknown): HeadgateError {
  return new HeadgateError("INVALID_INPUT", `${what} must be ${range}, got ${describe(value)}`);
}
