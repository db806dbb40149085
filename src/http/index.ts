/**
 * Streams over HTTP: server-sent events, downloads that resume, and responses that pause their source.
 *
 * @module headgate/http
 */

export * from "./reading/index.js";
export * from "./serving/index.js";
