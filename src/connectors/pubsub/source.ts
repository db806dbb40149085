import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import { checkDuration, checkInteger, invalidOption } from "../../core/helpers/options.js";
import type { Source } from "../../core/source.js";
import { leasedSource } from "../../pipeline/leases/leased-source.js";
import { CONNECTOR_OPTIONS, connectorSettings } from "../../pipeline/leases/options.js";
import { type PubSubSettings, PubsubBroker } from "./broker.js";
import type { PubsubClient } from "./client.js";
import type { PubsubMessage } from "./message.js";
import { checkSubscription, type PubsubSourceOptions, toCommand, toSeconds } from "./options.js";

const MAX_MESSAGES = 1000;
const CLIENT_METHODS = ["pull", "acknowledge", "modifyAckDeadline"] as const;

/**
 * The messages of a Google Cloud Pub/Sub subscription, pulled on demand and delivered at least once.
 * A request that settles messages or renews leases holds at most 512 KB and 3000 ids, and times out
 * after 10 seconds even if `timeout` is longer.
 *
 * @param client - A `v1.SubscriberClient` from `@google-cloud/pubsub`. It is yours to close.
 *
 * @example
 * ```ts
 * import { type PubsubClient, pubsubSource } from "headgate/pubsub";
 *
 * // A stand-in for Google's v1.SubscriberClient.
 * const waiting = [{ ackId: "a1", message: { data: new TextEncoder().encode("21.5") } }];
 * const client: PubsubClient = {
 *   pull: async () => [{ receivedMessages: waiting.splice(0) }],
 *   acknowledge: async ({ ackIds }) => console.log("acknowledged", ackIds.join()),
 *   modifyAckDeadline: async () => {},
 * };
 *
 * const subscription = "projects/plant/subscriptions/readings";
 * for await (const message of pubsubSource(client, { subscription })) {
 *   console.log(new TextDecoder().decode(message.data)); // => 21.5
 *   await message.ack(); // => acknowledged a1
 *   break;
 * }
 * ```
 */
export function pubsubSource(
  client: PubsubClient,
  options: PubsubSourceOptions,
): Source<PubsubMessage> {
  warnOfUnknownOptions("pubsubSource", options, {
    ...CONNECTOR_OPTIONS,
    subscription: true,
    leaseTime: true,
    maxMessages: true,
    fetchTimeout: true,
    pollInterval: true,
    onSuccess: { deadline: true },
    onFailure: { deadline: true },
  });
  if (CLIENT_METHODS.some((method) => typeof client?.[method] !== "function")) {
    throw invalidOption("The client", "a v1.SubscriberClient from @google-cloud/pubsub", client);
  }
  const subscription = checkSubscription(options);
  const {
    onSuccess = "ack",
    onFailure = "nack",
    leaseTime = 30_000,
    maxMessages = MAX_MESSAGES,
    fetchTimeout = 30_000,
    pollInterval = 100,
  } = options;
  const leaseSeconds = toSeconds("leaseTime", leaseTime, 1000);
  const leases = connectorSettings(options);
  checkInteger("maxMessages", maxMessages, 1, MAX_MESSAGES);
  const settings: PubSubSettings = {
    subscription,
    onSuccess: toCommand("onSuccess", onSuccess),
    onFailure: toCommand("onFailure", onFailure),
    leaseSeconds,
    fetchTimeout: checkDuration("fetchTimeout", fetchTimeout, 1),
    onError: leases.onError,
  };
  return leasedSource(() => new PubsubBroker(client, settings), {
    ...leases,
    maxMessages,
    pollInterval,
  });
}
