import { checkChoice, checkInteger, checkLimit, checkOptions } from "../../core/helpers/options.js";
import { checkDuration, invalidOption } from "../../core/helpers/options.js";

/** One move of the source or the subscriber in a script. See {@link checkScript}. */
export type ScriptStep =
  /** The subscriber asks for events. A count that is not a positive integer must fail the stream. */
  | { type: "request"; count: number }
  /** The source gets events, which it delivers on demand. */
  | { type: "emit"; count: number }
  /** The source ends after those events, or the subscriber cancels. */
  | { type: "complete" | "fail" | "cancel" }
  /** The event loop turns until everything that is due has happened. */
  | { type: "wait" }
  /** Time passes, on the subject's fake clock if it has one. */
  | { type: "advance"; ms: number }
  /** The subscriber acts from inside its next call of `next`, or its next `times` calls. */
  | { type: "onNext"; action: "request" | "cancel" | "throw"; times?: number };

const TYPES = ["request", "emit", "complete", "fail", "cancel", "wait", "advance", "onNext"];

export function checkSteps(steps: readonly ScriptStep[]): void {
  if (!Array.isArray(steps as unknown)) throw invalidOption("steps", "an array", steps);
  for (const step of steps) {
    checkChoice("step.type", checkOptions(step, "A step").type, TYPES);
    if (step.type === "emit") checkInteger("step.count", step.count, 0);
    if (step.type === "advance") checkDuration("step.ms", step.ms, 0);
    if (step.type === "onNext") {
      checkChoice("step.action", step.action, ["request", "cancel", "throw"]);
      checkLimit("step.times", step.times ?? 1);
    }
  }
}
