// Only type-checked: Google's client must fit without a cast.
import type { v1 } from "@google-cloud/pubsub";
import { pubsubSource } from "headgate/pubsub";

export const open = (client: v1.SubscriberClient) =>
  pubsubSource(client, { subscription: "projects/test/subscriptions/types" });
