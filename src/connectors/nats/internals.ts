// What the client can do but does not declare. Each use is optional: without it a message comes
// again or a fault is retried, and nothing is lost.
import { quietly } from "../../core/promises.js";
import type { JetStreamConsumer, JetStreamDelivery } from "./client.js";

/** The client answers for a message once, even if that answer was lost. This allows a retry. */
export function allowAnswer(delivery: JetStreamDelivery): void {
  if ("didAck" in delivery) delivery.didAck = false;
}

/** Ends a fetch but, unlike `close`, still yields the messages that are on the wire. */
export function drainFetch(messages: object): Promise<unknown> | undefined {
  return (messages as { sub?: { drain?(): Promise<unknown> } }).sub?.drain?.();
}

type Statuses = AsyncIterable<{ error?: { subject?: string } }> & { stop?(): void };

/** Tells of a pull that permissions forbid, which the fetch sees only as silence. Returns a stop. */
export function watchRefusals(
  consumer: JetStreamConsumer,
  onRefusal: (error: unknown) => void,
): () => void {
  const { api, stream, name } = consumer as {
    api?: { nc?: { status?(): Statuses } };
    stream?: string;
    name?: string;
  };
  const statuses = api?.nc?.status?.();
  void quietly(async () => {
    for await (const { error } of statuses ?? []) {
      if (error?.subject?.endsWith(`.CONSUMER.MSG.NEXT.${stream}.${name}`)) onRefusal(error);
    }
  });
  return () => statuses?.stop?.();
}
