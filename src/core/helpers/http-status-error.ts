import { shareClass } from "./copies.js";
import { HeadgateError } from "./errors.js";

/** A `Response` had a status outside 200-299. Its code is `HTTP_STATUS`. */
export class HttpStatusError extends HeadgateError {
  override name = "HttpStatusError";
  declare readonly status: number;
  /** The response's headers, if it had any. `retry` obeys a `Retry-After` among them. */
  declare readonly headers: Headers | undefined;
  /**
   * Where the response came from, or `""` if that is unknown. It leaves out credentials and the
   * query, so that a log does not show a key.
   */
  declare readonly url: string;
  /** The start of the response's text: at most 8 KiB, and what arrived within a second. */
  declare readonly body: string;

  constructor(status: number, headers?: Headers, url = "", body = "") {
    super("HTTP_STATUS", `The response has status ${status}`);
    this.status = status;
    this.url = url.replace(/[?#].*/s, "").replace(/\/\/[^/]*@/, "//");
    this.body = body;
    // They may hold cookies, which a log of the error should not.
    Object.defineProperty(this, "headers", { value: headers, configurable: true });
  }

  static {
    shareClass(this, "HttpStatusError");
  }
}
