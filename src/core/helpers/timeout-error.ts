import { shareClass } from "./copies.js";
import { HeadgateError } from "./errors.js";

/** A task ran past its `timeout`, or a source was silent for too long. Its code is `TIMEOUT`. */
export class TimeoutError extends HeadgateError {
  override name = "TimeoutError";
  declare readonly timeout: number;

  constructor(timeout: number, message = `The task ran past its timeout of ${timeout} ms`) {
    super("TIMEOUT", message);
    this.timeout = timeout;
  }

  static {
    shareClass(this, "TimeoutError");
  }
}
