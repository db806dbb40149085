/**
 * Streams over HTTP: server-sent events, downloads that resume, and responses that pause their source.
 *
 * @module headgate/http
 */

export type { OpenOptions } from "./reading/attempts.js";
export { download, type DownloadOptions } from "./reading/download.js";
export type { ServerSentEvent } from "./reading/event-parser.js";
export { fetchEvents, type FetchEventsOptions } from "./reading/fetch-events.js";
export type { RequestOptions } from "./reading/request.js";
export { sse, type SseOptions } from "./reading/sse.js";

export type { BodyFormat, BodyOptions, EventFor, OutgoingEvent } from "./serving/options.js";
export { respond, type RespondOptions } from "./serving/respond.js";
export type { ServerResponseLike } from "./serving/server-response.js";
export { toResponse, type ToResponseOptions } from "./serving/to-response.js";
