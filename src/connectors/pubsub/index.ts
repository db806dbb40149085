export type { PubsubClient } from "./client.js";
export type { PubsubMessage, PubsubMetadata } from "./message.js";
export type { PubsubAction, PubsubSourceOptions } from "./options.js";
export { pubsubSource } from "./source.js";
