import { shareClass } from "../../core/helpers/copies.js";
import { HeadgateError } from "../../core/helpers/errors.js";

/**
 * Stored bytes are wrong, and no crash explains it. Its code is `CORRUPT`.
 *
 * @example
 * ```ts
 * import { QueueDamageError } from "headgate/file-queue";
 *
 * console.log(new QueueDamageError("1.log", 20, "a record is unreadable").offset); // => 20
 * ```
 */
export class QueueDamageError extends HeadgateError {
  override name = "QueueDamageError";

  constructor(
    readonly file: string,
    readonly offset: number,
    problem = "a record is unreadable",
  ) {
    super(
      "CORRUPT",
      `${file} is damaged at offset ${offset}: ${problem}. Nothing was removed; ` +
        `rescueFileQueue copies the intact records to a new queue.`,
    );
  }

  static {
    shareClass(this, "QueueDamageError");
  }
}

export function closedError(): HeadgateError {
  return new HeadgateError("CLOSED", "The file queue is closed");
}
