export { LineError } from "./line-error.js";
export type { LinesOptions } from "./line-relay.js";
export { lines, ndjson } from "./lines.js";
