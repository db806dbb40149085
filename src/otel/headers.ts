import type { Message } from "../pipeline/message.js";

type Carrier = Record<string, string | string[]>;

/** Google's Pub/Sub clients put this before the names of the W3C fields. */
const GOOGLE_PREFIX = "googclient_";

/** NATS and PGMQ have headers, and Pub/Sub has attributes. */
export function defaultHeaders({ metadata }: Message): unknown {
  return metadata?.headers ?? metadata?.attributes;
}

/** Headers as a propagator expects them: text, under names in lower case. */
export function toCarrier(headers: unknown): Carrier {
  const plain = Object.create(null) as Carrier;
  const google = Object.create(null) as Carrier;
  for (const [key, value] of entriesOf(headers)) {
    const name = String(key).toLowerCase();
    const text = textOf(value);
    if (text === undefined) continue;
    if (name.startsWith(GOOGLE_PREFIX)) google[name.slice(GOOGLE_PREFIX.length)] = text;
    else plain[name] = text;
  }
  // A context that the sender set itself comes first, and the fields of two are never mixed.
  if (plain.traceparent || !google.traceparent) return plain;
  delete plain.tracestate;
  return Object.assign(plain, google);
}

function entriesOf(headers: unknown): Iterable<[unknown, unknown]> {
  if (typeof headers !== "object" || headers === null) return [];
  if (Symbol.iterator in headers) return headers as Iterable<[unknown, unknown]>;
  return Object.entries(headers);
}

function textOf(value: unknown): string | string[] | undefined {
  if (typeof value === "string") return value;
  if (value instanceof Uint8Array) return new TextDecoder().decode(value);
  if (!Array.isArray(value)) return undefined;
  const texts = value.filter((item) => typeof item === "string");
  // Some propagators take no list.
  return texts.length > 1 ? texts : texts[0];
}
