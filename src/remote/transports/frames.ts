// A message on a socket is JSON as text, or else bytes: JSON, a line feed and a payload.
import { isByteChunk } from "../../core/buffers/estimate.js";
import { concatBytes, toBytes } from "../../core/helpers/bytes.js";
import { HeadgateError } from "../../core/helpers/errors.js";
import { invalidResult } from "../../core/helpers/options.js";
import { protocolError } from "../errors.js";
import { type Fields, VERSION } from "../messages.js";
import type { Codec } from "../types.js";
import { packChunks, unpackChunks } from "./byte-chunks.js";
import { toExactJson } from "./exact-json.js";

export type SocketFrame = string | Uint8Array;

const LINE_FEED = 10;
const encoder = /* @__PURE__ */ new TextEncoder();
const decoder = /* @__PURE__ */ new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** The field of a message that holds the user's values, if it has one. */
function valuesField({ type }: Fields): string | undefined {
  if (type === "batch") return "events";
  return type === "open" ? "arguments" : undefined;
}

export function encodeFrame(message: object, codec: Codec | undefined): SocketFrame {
  const fields: Fields = { headgate: VERSION, ...message };
  const field = valuesField(fields);
  if (!field) return JSON.stringify(fields);
  const { [field]: content, ...header } = fields;
  const values = content as unknown[];

  if (codec) {
    const data = encodeWith(codec, values);
    const isText = typeof data === "string";
    const json = JSON.stringify({ ...header, payload: isText ? "text" : "bytes" });
    return binaryFrame(json, [isText ? encoder.encode(data) : toBytes(data)]);
  }
  if (!values.some(isByteChunk)) return withValues(header, field, values);
  const { others, entries, parts } = packChunks(values);
  return binaryFrame(withValues({ ...header, payload: entries }, field, others), parts);
}

function withValues(header: Fields, field: string, values: unknown[]): string {
  const json = toExactJson(values, field === "events" ? "event" : "argument");
  return `${JSON.stringify(header).slice(0, -1)},"${field}":${json}}`;
}

function binaryFrame(json: string, payload: Uint8Array[]): Uint8Array {
  return concatBytes([encoder.encode(json), [LINE_FEED], ...payload]);
}

function encodeWith(codec: Codec, values: unknown[]): SocketFrame {
  try {
    const data = codec.encode(values);
    if (typeof data === "string" || isByteChunk(data)) return data;
    throw invalidResult("codec.encode", "a string or a Uint8Array", data);
  } catch (cause) {
    throw new HeadgateError("NOT_SERIALIZABLE", "The codec could not encode a value", { cause });
  }
}

/** The `data` of a socket's message event. */
export function toFrame(data: string | ArrayBuffer | Uint8Array): SocketFrame {
  return typeof data === "string" ? data : toBytes(data);
}

/** Its fields are still to be checked. */
export function decodeFrame(frame: SocketFrame, codec: Codec | undefined): Fields {
  if (typeof frame === "string") return withoutCodec(parseObject(frame), codec);
  const headerEnd = frame.indexOf(LINE_FEED);
  if (headerEnd < 0) throw protocolError("a binary message without a header");
  const fields = parseObject(decoder.decode(frame.subarray(0, headerEnd)));
  const payload = frame.subarray(headerEnd + 1);
  const field = valuesField(fields);
  if (!field) throw protocolError("a binary message that is neither an open nor a batch");

  if (fields.payload !== "text" && fields.payload !== "bytes") {
    unpackChunks(withoutCodec(fields, codec)[field], fields.payload, payload);
  } else if (codec) {
    const data = fields.payload === "text" ? decoder.decode(payload) : compact(payload);
    fields[field] = codec.decode(data as string & Uint8Array);
  } else {
    throw protocolError("values from a codec, and this end has no codec");
  }
  return fields;
}

/** A codec may return views of its input, and `ws` gives a small message as part of a whole read. */
function compact(bytes: Uint8Array): Uint8Array {
  return bytes.length < bytes.buffer.byteLength / 2 ? bytes.slice() : bytes;
}

function withoutCodec(fields: Fields, codec: Codec | undefined): Fields {
  if (codec && valuesField(fields)) throw protocolError("values as JSON, and this end has a codec");
  return fields;
}

function parseObject(json: string): Fields {
  const value: unknown = JSON.parse(json);
  if (typeof value === "object" && value !== null) return value as Fields;
  throw protocolError("a message that is not a JSON object");
}

/** The bytes that a frame takes on the wire, where text is UTF-8. */
export function sizeOfFrame(frame: SocketFrame): number {
  if (typeof frame !== "string" || !/[\u0080-\uffff]/.test(frame)) return frame.length;
  let bytes = frame.length;
  for (let i = 0; i < frame.length; i++) {
    const unit = frame.charCodeAt(i);
    const isSurrogate = unit >= 0xd800 && unit < 0xe000;
    if (unit >= 0x80) bytes += unit < 0x800 || isSurrogate ? 1 : 2;
  }
  return bytes;
}
