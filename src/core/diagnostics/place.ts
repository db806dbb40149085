import { LOST_DEMAND } from "../helpers/limits.js";
import { realNow } from "../helpers/real-time.js";
import { warn, type Warning } from "./warnings.js";

/** A stack trace costs as much as a short stream, so they are rationed where chains are built fast. */
const MAX_TRACES = 1000;
const MS_PER_TRACE = 2;
let tracesLeft = MAX_TRACES;
let refilledAt = realNow();

function mayTrace(): boolean {
  if (tracesLeft === 0) {
    const time = realNow();
    tracesLeft = Math.min(Math.floor((time - refilledAt) / MS_PER_TRACE), MAX_TRACES);
    if (tracesLeft === 0) return false;
    refilledAt = time;
  }
  tracesLeft--;
  return true;
}

/** Where in a user's program something was built, for the warnings about it. */
export class Place {
  readonly #name: string;
  readonly #trace = mayTrace() ? new Error() : undefined;
  #warned: Set<Warning["code"]> | undefined;

  /** @param name - What was built, such as "concatMap" or "a hub". */
  constructor(name: string) {
    this.#name = name;
  }

  /** Warns once for each code. `problem` continues a sentence that begins with the name. */
  warn(code: Warning["code"], problem: string, remedy: string): void {
    if (this.#warned?.has(code)) return;
    (this.#warned ??= new Set()).add(code);
    warn(code, `${this.#name} ${problem}. ${remedy}\n${describeCaller(this.#trace)}`);
  }

  warnOfLostDemand(): void {
    this.warn(
      "DEMAND_LOST",
      `is full and has ${LOST_DEMAND} events waiting, so its demand does not reach their source`,
      'Import the source and the operators before it from "headgate/rxjs", and wrap any other ' +
        "operator in withDemand. If the source cannot pause, set a buffer.",
    );
  }

  /** @param loss - Continues "held a synchronous source past its head start, and". */
  warnOfPauseLoss(loss: string): void {
    this.warn(
      "EVENTS_LOST",
      `held a synchronous source past its head start, and ${loss}`,
      "RxJS would have read it to its end first. To do so too, put toArray() and concatAll() after it.",
    );
  }
}

/** The first frame outside Headgate and RxJS, or every frame where a bundle has mixed them. */
function describeCaller(trace: Error | undefined): string {
  const frames = (trace?.stack ?? "").split("\n").filter((line) => /:\d+:\d+/.test(line));
  if (frames.length === 0)
    return "It was built in a burst of many chains, so its place is unknown.";
  const ownFolder = /([^\s(@]*[\\/])core[\\/]diagnostics[\\/]place\./.exec(frames[0])?.[1];
  const isForeign = (frame: string): boolean =>
    !frame.includes(ownFolder!) && !/node_modules[\\/]rxjs[\\/]/.test(frame);
  const caller = ownFolder && frames.find(isForeign);
  return caller ? `It was built ${caller.trim()}` : `It was built by:\n${frames.join("\n")}`;
}
