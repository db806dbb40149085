import type { Ending } from "../core/protocol/contract.js";
import type { Operator } from "../core/source.js";
import { operate } from "./operate.js";

/** Passes events on, and ends as `replace` says when the source ends. */
export function mapEnding<T>(replace: (ending: Ending) => Ending): Operator<T, T> {
  return operate((outlet) => ({ ended: (ending) => outlet.end(replace(ending)) }));
}
