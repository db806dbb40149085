export type { BodyFormat, BodyOptions, EventFor, OutgoingEvent } from "./options.js";
export { respond, type RespondOptions } from "./respond.js";
export type { ServerResponseLike } from "./server-response.js";
export { toResponse, type ToResponseOptions } from "./to-response.js";
