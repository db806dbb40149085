import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import { check } from "../../core/helpers/options.js";
import { noop } from "../../core/helpers/promises.js";
import type { Input } from "../../core/input.js";
import { openReadable } from "../../web/readable-stream.js";
import { toBody } from "./body.js";
import type { BodyFormat, BodyOptions, EventFor } from "./options.js";

/** Options for {@link toResponse}. */
export interface ToResponseOptions<
  Format extends BodyFormat = BodyFormat,
> extends BodyOptions<Format> {
  /**
   * A status that allows a body.
   * @defaultValue 200
   */
  status?: number;
  /** More headers. They win over those of the format. */
  headers?: ResponseInit["headers"];
}

/**
 * Makes a `Response` whose body is an input, as NDJSON, a JSON array, server-sent events or raw bytes.
 *
 * The input is read only as fast as the body is, and cancelling the body cancels it. If the input
 * fails, the body fails after the events that came before. For Node's `ServerResponse`, use
 * {@link respond}.
 *
 * @example
 * ```ts
 * import { toResponse } from "headgate/http";
 *
 * const response = toResponse([{ id: 1 }, { id: 2 }], { format: "ndjson" });
 * console.log(response.headers.get("content-type")); // => application/x-ndjson
 * console.log((await response.text()).split("\n")); // => [ '{"id":1}', '{"id":2}', '' ]
 * ```
 */
export function toResponse<Format extends BodyFormat>(
  input: Input<EventFor<NoInfer<Format>>>,
  options: ToResponseOptions<Format>,
): Response {
  warnOfUnknownOptions("toResponse", options, {
    format: true,
    heartbeat: true,
    status: true,
    headers: true,
  });
  const body = toBody(input, options);
  const { status = 200 } = options;
  // `Response` would refuse it too, but only once the input is connected.
  const allowsBody = status >= 200 && status <= 599 && ![204, 205, 304].includes(status);
  check("status", status, allowsBody, "a status from 200 to 599 that allows a body");
  const headers = new Headers(options.headers);
  for (const [name, value] of Object.entries(body.headers)) {
    if (!headers.has(name)) headers.set(name, value);
  }
  return new Response(openReadable(body.writes, 0, noop), { status, headers });
}
