import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import { checkProgress, checkSafety } from "./checks.js";
import { checkTimersEnd, withoutLeftovers } from "./leftovers.js";
import { checkSteps, type ScriptStep } from "./steps.js";
import { checkSubject, type ConformanceSubject, SUBJECT_OPTIONS } from "./subject.js";
import { Trial } from "./trial.js";
import { passTime } from "./waiting.js";

/** Every script is played to the end, and then pokes the finished subscription. */
const EPILOGUE: readonly ScriptStep[] = [
  { type: "wait" },
  { type: "complete" },
  { type: "request", count: Infinity },
  { type: "wait" },
  { type: "request", count: 1 },
  { type: "cancel" },
  { type: "wait" },
];

/**
 * Plays `steps` against an operator and checks every rule throughout. It then completes the source
 * and reads what is left. A broken rule rejects with a `HeadgateError` that names it and has the
 * code `NOT_CONFORMANT`. Any list of steps is a fair test, so a property tester can generate them.
 * The subscriber connects at the first step other than `emit`, `complete` or `fail`.
 *
 * @example
 * ```ts
 * import { prefetch } from "headgate";
 * import { checkScript } from "headgate/testing";
 *
 * await checkScript({ operator: () => prefetch<number>({ maxDemand: 8 }), readAhead: 4 }, [
 *   { type: "emit", count: 20 },
 *   { type: "request", count: 1 },
 * ]).catch((error) => console.log(error.code)); // => NOT_CONFORMANT
 * ```
 */
export async function checkScript<A = number, B = A>(
  subject: ConformanceSubject<A, B>,
  steps: readonly ScriptStep[],
): Promise<void> {
  warnOfUnknownOptions("checkScript", subject, SUBJECT_OPTIONS);
  const trial = new Trial(checkSubject(subject));
  checkSteps(steps);
  const { timeout, advanceTime } = trial.subject;
  await withoutLeftovers(trial.subject, async (timers) => {
    try {
      for (const step of [...steps, ...EPILOGUE]) {
        timers.during(() => trial.play(step));
        if (step.type === "advance") await passTime(step.ms, trial.subject);
        // Fake time costs nothing, so timers that nobody waits for get to fire too.
        if (step.type === "wait" && advanceTime) await advanceTime(timeout);
        if (step.type === "wait") await checkProgress(trial);
        else checkSafety(trial);
      }
      // A timer that outlives the stream may yet signal, or connect to the source.
      if (timers.running().length === 0) return;
      await checkTimersEnd(timers, trial.subject);
      await checkProgress(trial);
    } finally {
      if (trial.isOpen) void trial.witness.cancel(trial.cancelReason);
    }
  });
}
