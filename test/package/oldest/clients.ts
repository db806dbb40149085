// Only compiled: each connector takes its client with no cast.
import type { PGlite } from "@electric-sql/pglite";
import type { v1 } from "@google-cloud/pubsub";
import type { Consumer } from "@nats-io/jetstream";
import { jetStreamSource } from "headgate/nats";
import { createPgmq } from "headgate/pgmq";
import { pubsubSource } from "headgate/pubsub";

export const pgmq = (db: PGlite) => createPgmq(db);
export const nats = (consumer: Consumer) => jetStreamSource(consumer);
export const pubsub = (client: v1.SubscriberClient) =>
  pubsubSource(client, { subscription: "projects/test/subscriptions/types" });
