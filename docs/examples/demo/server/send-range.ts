import type { IncomingMessage, ServerResponse } from "node:http";

/** Answers as any static file server does. HTTP lets it ignore the other forms of `Range`. */
export function sendRange(file: Buffer, request: IncomingMessage, response: ServerResponse): void {
  // Without no-store, the browser's cache would answer some of the requests that the page counts.
  response.setHeader("cache-control", "no-store");
  response.setHeader("content-type", "application/octet-stream");
  const range = request.headers.range?.match(/^bytes=(\d+)-(\d+)$/);
  if (!range) return void response.end(file);

  const first = Number(range[1]);
  const last = Math.min(Number(range[2]), file.length - 1);
  if (first > last) {
    response.writeHead(416, { "content-range": `bytes */${file.length}` }).end();
    return;
  }
  response.writeHead(206, { "content-range": `bytes ${first}-${last}/${file.length}` });
  response.end(file.subarray(first, last + 1));
}
