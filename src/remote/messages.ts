// The messages of docs/remote-protocol.md.
import { describe } from "../core/helpers/options.js";
import type { EventBatch, Credit } from "../credit/messages.js";
import type { PackedError } from "../credit/packed-error.js";
import { type WireFault, protocolError } from "./errors.js";

export const VERSION = 1;

/** Every end accepts this much, which is enough for any message that holds nothing of a user's. */
export const MIN_MESSAGE_BYTES = 1024;

export interface OpenMessage {
  type: "open";
  id: number;
  name: string;
  /** The argument, or nothing. */
  arguments: readonly unknown[];
  maxBytes: number;
  maxMessageBytes: number;
  /** The size of this message, which the transport adds on a socket. */
  bytes?: number;
}

export interface EndMessage {
  type: "end";
  id: number;
  error?: WireFault;
  /** On a port, in place of `error`. */
  thrown?: PackedError;
}

export type ToServer =
  | { type: "hello" }
  | OpenMessage
  | (Credit & { id: number })
  | { type: "cancel"; id: number; thrown?: PackedError };

export type ToClient =
  | { type: "ready"; maxMessageBytes: number }
  | (EventBatch & { id: number })
  | EndMessage
  | { type: "pong" };

export type WireMessage =
  ToServer | ToClient | { type: "ping" } | { type: "close"; error?: WireFault };

/** A message as it arrives, before any check. */
export type Fields = Record<string, unknown>;

type FieldRule = (value: unknown) => boolean;

const isString: FieldRule = (value) => typeof value === "string";
const isFault: FieldRule = (value) =>
  isString(Object(value).code) && isString(Object(value).message);

function atLeast(min: number): FieldRule {
  return (value) => Number.isSafeInteger(value) && (value as number) >= min;
}

function arrayOf(min: number, max: number): FieldRule {
  return (value) => Array.isArray(value) && value.length >= min && value.length <= max;
}

function optional(rule: FieldRule): FieldRule {
  return (value) => value === undefined || rule(value);
}

const id = atLeast(1);
const maxMessageBytes = atLeast(MIN_MESSAGE_BYTES);
const error = optional(isFault);
const thrown = optional(arrayOf(1, Infinity));

const RULES: Record<WireMessage["type"], Record<string, FieldRule>> = {
  hello: {},
  ready: { maxMessageBytes },
  open: { id, name: isString, arguments: arrayOf(0, 1), maxBytes: atLeast(1), maxMessageBytes },
  credit: { id, count: atLeast(0), stride: atLeast(1), freed: atLeast(0) },
  batch: { id, events: arrayOf(1, Infinity), bytes: atLeast(0) },
  cancel: { id, thrown },
  end: { id, error, thrown },
  ping: {},
  pong: {},
  close: { error },
};

/** Throws a `PROTOCOL_ERROR` unless `fields` is a well-formed message of this version. */
export function checkMessage(fields: Fields): WireMessage {
  const { headgate: version, type } = fields;
  if (version !== VERSION) {
    throw protocolError(`a message of version ${describe(version)}, not ${VERSION}`);
  }
  if (typeof type !== "string" || !Object.hasOwn(RULES, type)) {
    throw protocolError(`a message of the unknown type ${describe(type)}`);
  }
  for (const [name, isValid] of Object.entries(RULES[type as WireMessage["type"]])) {
    if (isValid(fields[name])) continue;
    throw protocolError(`a message of type "${type}" whose ${name} is ${describe(fields[name])}`);
  }
  return fields as WireMessage;
}
