/**
 * A source of acknowledged messages from NATS JetStream.
 *
 * @module headgate/nats
 */

export type { JetStreamAction } from "./actions.js";
export type { JetStreamMetadata } from "./broker.js";
export type { JetStreamConsumer, JetStreamDelivery } from "./client.js";
export { type JetStreamSourceOptions, jetStreamSource } from "./source.js";
export type { ConnectorOptions } from "../../pipeline/leases/options.js";
