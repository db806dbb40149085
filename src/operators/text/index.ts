export { JsonError } from "./json-error.js";
export { jsonItems, type JsonItemsOptions } from "./json-items.js";
export { LineError } from "./line-error.js";
export type { LinesOptions } from "./line-relay.js";
export { lines, ndjson } from "./lines.js";
