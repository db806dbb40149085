import { invalidOption } from "../../core/helpers/options.js";
import { toSeconds } from "./parameters.js";

/**
 * What settling does to a message. With `"nothing"` it comes again when its lease ends, and with a
 * `visibilityTimeout` after that many milliseconds.
 */
export type PgmqAction =
  | "delete"
  | "archive"
  | "nothing"
  | {
      /** Milliseconds until the message is delivered again. */
      readonly visibilityTimeout: number;
    };

/** A checked action. A number is whole seconds in milliseconds, so that like ones share a call. */
export type PgmqCommand = "delete" | "archive" | "nothing" | number;

export function toCommand(name: string, action: PgmqAction): PgmqCommand {
  if (action === "delete" || action === "archive" || action === "nothing") return action;
  if (typeof action === "object" && action !== null) {
    return toSeconds(`${name}.visibilityTimeout`, action.visibilityTimeout) * 1000;
  }
  throw invalidOption(name, '"delete", "archive", "nothing" or { visibilityTimeout }', action);
}
