import { constants } from "node:os";
import { explain, fail } from "./errors.js";

/** Makes signals and a failed standard output end the process in order, so that it cleans up. */
export function exitInOrder(): void {
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    process.on(signal, () => process.exit(128 + constants.signals[signal]));
  }
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    // A reader such as `head` has all that it wants.
    if (error.code !== "EPIPE") fail(explain("standard output", error));
    process.exit();
  });
}
