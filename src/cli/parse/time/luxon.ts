import { createRequire } from "node:module";
import type * as Luxon from "luxon";

/** Loads Luxon at its first use, so that an input without a named zone or a pattern never pays. */
export function luxon(): typeof Luxon {
  return createRequire(import.meta.url)("luxon");
}
