// The messages of docs/remote-protocol.md.
import { describe } from "../core/helpers/options.js";
import type { Batch, Credit } from "../credit/messages.js";
import type { PackedError } from "../credit/packed-error.js";
import { type Fault, protocolError } from "./errors.js";

export const VERSION = 1;

/** Every end accepts this much, which is enough for any message that holds nothing of a user's. */
export const MIN_MESSAGE_BYTES = 1024;

export interface Open {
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

export interface End {
  type: "end";
  id: number;
  error?: Fault;
  /** On a port, in place of `error`. */
  thrown?: PackedError;
}

export type ToServer =
  | { type: "hello" }
  | Open
  | (Credit & { id: number })
  | { type: "cancel"; id: number; thrown?: PackedError };

export type ToClient =
  { type: "ready"; maxMessageBytes: number } | (Batch & { id: number }) | End | { type: "pong" };

export type Message = ToServer | ToClient | { type: "ping" } | { type: "close"; error?: Fault };

/** A message as it arrives, before any check. */
export type Fields = Record<string, unknown>;

type Rule = (value: unknown) => boolean;

const isString: Rule = (value) => typeof value === "string";
const isFault: Rule = (value) => isString(Object(value).code) && isString(Object(value).message);

function atLeast(min: number): Rule {
  return (value) => Number.isSafeInteger(value) && (value as number) >= min;
}

function arrayOf(min: number, max: number): Rule {
  return (value) => Array.isArray(value) && value.length >= min && value.length <= max;
}

function optional(rule: Rule): Rule {
  return (value) => value === undefined || rule(value);
}

const id = atLeast(1);
const maxMessageBytes = atLeast(MIN_MESSAGE_BYTES);
const error = optional(isFault);
const thrown = optional(arrayOf(1, Infinity));

const RULES: Record<Message["type"], Record<string, Rule>> = {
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
export function checkMessage(fields: Fields): Message {
  const { headgate: version, type } = fields;
  if (version !== VERSION) {
    throw protocolError(`a message of version ${describe(version)}, not ${VERSION}`);
  }
  if (typeof type !== "string" || !Object.hasOwn(RULES, type)) {
    throw protocolError(`a message of the unknown type ${describe(type)}`);
  }
  for (const [name, isValid] of Object.entries(RULES[type as Message["type"]])) {
    if (isValid(fields[name])) continue;
    throw protocolError(`a message of type "${type}" whose ${name} is ${describe(fields[name])}`);
  }
  return fields as Message;
}
