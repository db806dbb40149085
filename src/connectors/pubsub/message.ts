import type { Message } from "../../pipeline/message.js";
import type { Received } from "./client.js";
import type { PubsubAction } from "./options.js";

/** What Pub/Sub tells about a message. */
export type PubsubMetadata = {
  /** The same on every delivery. */
  readonly messageId: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly orderingKey: string | undefined;
  readonly publishTime: Date;
  /** Pub/Sub counts deliveries only on a subscription with a dead-letter policy. */
  readonly deliveryAttempt: number | undefined;
};

/** A message from {@link pubsubSource}. */
export type PubsubMessage = Message<Uint8Array, PubsubMetadata, PubsubAction, never>;

export function describeReceived({ message, deliveryAttempt }: Received): {
  data: Uint8Array;
  metadata: PubsubMetadata;
  attempt: number;
} {
  const { data, messageId, attributes, orderingKey, publishTime } = message ?? {};
  // Seconds come as a number, a string or a Long.
  const seconds = Number(String(publishTime?.seconds ?? 0));
  return {
    data: typeof data === "string" ? fromBase64(data) : (data ?? new Uint8Array()),
    metadata: {
      messageId: messageId ?? "",
      attributes: attributes ?? {},
      orderingKey: orderingKey || undefined,
      publishTime: new Date(seconds * 1000 + Math.floor((publishTime?.nanos ?? 0) / 1e6)),
      deliveryAttempt: deliveryAttempt || undefined,
    },
    attempt: deliveryAttempt || 1,
  };
}

function fromBase64(text: string): Uint8Array {
  return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
}
