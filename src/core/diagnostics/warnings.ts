import { sharedState } from "../helpers/copies.js";
import { checkFunction } from "../helpers/options.js";
import { reportUncaught } from "../helpers/promises.js";

/** Something that does not fail a stream, but that its author should know. */
export interface Warning {
  /** Names the kind of warning. It stays the same across releases; messages may not. */
  readonly code:
    | "BUFFER_GROWN"
    | "BUFFER_OVERFLOW"
    | "CALLBACK_FAILED"
    | "DEMAND_LOST"
    | "END_UNCONFIRMED"
    | "EVENTS_LOST"
    | "FUTURE_EVENT"
    | "OPTION_IGNORED"
    | "REMOTE_FAILED"
    | "STALLED"
    | "TELEMETRY_FAILED"
    | "UNIT_UNKNOWN"
    | (string & {});
  /** What happened, and what to do about it. */
  readonly message: string;
}

const listeners = /* @__PURE__ */ sharedState("listeners", new Set<(warning: Warning) => void>());

/** A message names its place in the program, and the console gets each only once. */
const printed = /* @__PURE__ */ sharedState("printed", new Set<string>());

/**
 * Sends Headgate's warnings to `listener` instead of the console. Returns the function that removes
 * the listener.
 *
 * @example
 * ```ts
 * import { onWarning } from "headgate";
 * import { concatMap, NEVER, Subject } from "headgate/rxjs";
 *
 * const remove = onWarning(({ code }) => console.log(code));
 * const clicks = new Subject<number>();
 * clicks.pipe(concatMap(() => NEVER)).subscribe();
 * for (let n = 0; n <= 10_000; n++) clicks.next(n); // => DEMAND_LOST
 * remove();
 * ```
 */
export function onWarning(listener: (warning: Warning) => void): () => void {
  checkFunction("listener", listener);
  // A wrapper, so that one listener can be added twice and removed once.
  const entry: typeof listener = (warning) => listener(warning);
  listeners.add(entry);
  return () => void listeners.delete(entry);
}

export function warn(code: Warning["code"], message: string): void {
  if (listeners.size === 0 && !printed.has(message)) {
    printed.add(message);
    console.warn(`Headgate ${code}: ${message}`);
  }
  for (const listener of [...listeners]) {
    try {
      listener({ code, message });
    } catch (error) {
      reportUncaught(error);
    }
  }
}
