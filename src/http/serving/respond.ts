import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import { check, checkTimeout } from "../../core/helpers/options.js";
import { has } from "../../core/helpers/shapes.js";
import type { Input } from "../../core/input.js";
import type { SinkOptions } from "../../core/protocol/contract.js";
import { toBody } from "./body.js";
import type { BodyFormat, BodyOptions, EventFor } from "./options.js";
import { Responder } from "./responder.js";
import type { ServerResponseLike } from "./server-response.js";

/** Options for {@link respond}. */
export interface RespondOptions<Format extends BodyFormat = BodyFormat>
  extends BodyOptions<Format>, SinkOptions {
  /**
   * How many milliseconds the headers wait for the first event. Until they are sent, a failure can
   * still be answered with an error status, but the client does not know that it is connected.
   * `Infinity` waits for the first event or heartbeat. For `"sse"`, headers that have waited this
   * long are followed by a comment, without which Firefox would not report the connection.
   * @defaultValue 100
   */
  headersDelay?: number;
}

/**
 * Sends an input as the body of a Node response, as NDJSON, a JSON array, server-sent events or raw
 * bytes.
 *
 * A client that stalls pauses the input, and one that leaves cancels it. The promise resolves when
 * the body is sent or the client has left, after the input's clean-up. It rejects if the input fails
 * or `signal` aborts: before the headers are sent, the response is left untouched, and after that it
 * is broken off, so that the client sees an error. Headers that the response already has are kept.
 *
 * After a failure, it waits up to a second for the last write to flush. If a stalled client leaves
 * before the earlier events are sent, the promise resolves. For a `HEAD` request or the status 204
 * or 304, it sends the headers and cancels the input unread. With middleware such as Express's
 * `compression`, each write is flushed.
 *
 * @example
 * ```ts
 * import { once } from "node:events";
 * import { createServer } from "node:http";
 * import type { AddressInfo } from "node:net";
 * import { respond } from "headgate/http";
 *
 * const server = createServer((request, response) => {
 *   respond([{ id: 1 }], response, { format: "ndjson" }).catch(() => {
 *     if (!response.headersSent) response.writeHead(500).end();
 *   });
 * });
 * await once(server.listen(0, "127.0.0.1"), "listening");
 *
 * const { port } = server.address() as AddressInfo;
 * console.log(await (await fetch(`http://127.0.0.1:${port}`)).json()); // => { id: 1 }
 * server.close();
 * ```
 */
export function respond<Format extends BodyFormat>(
  input: Input<EventFor<NoInfer<Format>>>,
  response: ServerResponseLike,
  options: RespondOptions<Format>,
): Promise<void> {
  warnOfUnknownOptions("respond", options, {
    format: true,
    heartbeat: true,
    headersDelay: true,
    signal: true,
  });
  const isResponse = has(response, "setHeader") && has(response, "write");
  check("response", response, isResponse, "a Node ServerResponse");
  const body = toBody(input, options);
  const { headersDelay = 100, signal } = options;
  return new Responder(response, body, signal).run(checkTimeout("headersDelay", headersDelay));
}
