// What the client can do but does not declare. Each use is optional: without it a message comes
// again, or a fault is retried or reported.
import { quietly } from "../../core/helpers/promises.js";
import type { JetStreamConsumer, JetStreamDelivery } from "./client.js";
import { failure } from "./faults.js";

/**
 * The client answers for a message once, even if that answer was lost. This allows a retry,
 * and `working` until then.
 */
export function allowAnswer(delivery: JetStreamDelivery): void {
  if ("didAck" in delivery) delivery.didAck = false;
}

/** Ends a fetch but, unlike `close`, still yields the messages that are on the wire. */
export function drainFetch(messages: object): Promise<unknown> | undefined {
  return (messages as { sub?: { drain?(): Promise<unknown> } }).sub?.drain?.();
}

type Statuses = AsyncIterable<{ error?: { subject?: string } }> & { stop?(): void };

interface ConsumerInternals {
  api?: { nc?: { status?(): Statuses; publish?(subject: string, payload: string): void } };
  stream?: string;
  name?: string;
}

/**
 * Only pulls and acknowledgements count against `inactive_threshold`, and a pull takes a message.
 * So this reports progress on sequence 0, which no message has.
 */
export function showActivity(consumer: JetStreamConsumer): void {
  const { api, stream, name } = consumer as ConsumerInternals;
  if (!api?.nc?.publish || !stream || !name) {
    throw failure("this client cannot keep the consumer past its inactive_threshold in a pause");
  }
  api.nc.publish(`$JS.ACK.${stream}.${name}.1.0.0.0.0`, "+WPI");
}

/** Tells of a pull that permissions forbid, which the fetch sees only as silence. Returns a stop. */
export function watchRefusals(
  consumer: JetStreamConsumer,
  onRefusal: (error: unknown) => void,
): () => void {
  const { api, stream, name } = consumer as ConsumerInternals;
  const statuses = api?.nc?.status?.();
  void quietly(async () => {
    for await (const { error } of statuses ?? []) {
      if (error?.subject?.endsWith(`.CONSUMER.MSG.NEXT.${stream}.${name}`)) onRefusal(error);
    }
  });
  return () => statuses?.stop?.();
}
