import { describeFailure } from "../../core/helpers/options.js";
import { watchRejections } from "./rejections.js";
import { violation } from "./rules.js";
import { TimerWatch } from "./timers.js";
import { eventually, type Patience, turns } from "./waiting.js";

/**
 * Runs a check, and then fails it for an unhandled rejection or a timer that is left running. The
 * check makes its calls into the operator through `timers.during`.
 */
export async function withoutLeftovers(
  patience: Patience,
  check: (timers: TimerWatch) => Promise<void>,
): Promise<void> {
  const rejections: unknown[] = [];
  const stopListening = watchRejections((reason) => rejections.push(reason));
  const timers = new TimerWatch();
  try {
    await check(timers);
    await checkTimersEnd(timers, patience);
    // A rejection is reported only once the turn that made it is over.
    await turns(2);
  } finally {
    timers.stop();
    stopListening();
  }
  if (rejections.length > 0) {
    const [reason] = rejections;
    const text = describeFailure(reason);
    throw violation("unhandled", `nothing handled a promise that rejected with ${text}`, reason);
  }
}

/** A task that ignores its signal may sleep on, so timers get `timeout` milliseconds to run out. */
export async function checkTimersEnd(timers: TimerWatch, patience: Patience): Promise<void> {
  const haveEnded = (): boolean => timers.running().length === 0;
  if (await eventually(haveEnded, () => 0, patience)) return;
  const { timeout } = patience;
  const detail = `a timer of ${timers.running()[0]} ms is still running ${timeout} ms after the end`;
  throw violation("cleanUp", detail);
}
