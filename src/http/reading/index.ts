export { download, type DownloadOptions } from "./download.js";
export type { ServerSentEvent } from "./event-parser.js";
export { fetchEvents, type FetchEventsOptions } from "./fetch-events.js";
export type { RequestOptions } from "./request.js";
export { sse, type SseOptions } from "./sse.js";
