/**
 * A source for Google Cloud Pub/Sub.
 *
 * @module headgate/pubsub
 */

export type { PubsubClient } from "./client.js";
export type { PubsubMessage, PubsubMetadata } from "./message.js";
export type { PubsubAction, PubsubSourceOptions } from "./options.js";
export { pubsubSource } from "./source.js";
export type { ConnectorOptions } from "../../pipeline/leases/options.js";
