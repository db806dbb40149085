import { warn } from "../core/diagnostics/warnings.js";
import { describe } from "../core/helpers/options.js";

/** Runs a step of the instrumentation, and gives `undefined` if it throws. */
export type Guard = <Result>(step: () => Result) => Result | undefined;

/** Keeps the faults of an SDK, a propagator or an exporter from the stream, and warns of the first. */
export function createGuard(subject: string): Guard {
  let hasWarned = false;
  return (step) => {
    try {
      return step();
    } catch (reason) {
      if (hasWarned) return undefined;
      hasWarned = true;
      const cause = describe(reason instanceof Error ? reason.message : reason);
      warn(
        "TELEMETRY_FAILED",
        `The instrumentation of ${subject} failed with ${cause}. Events are not affected, but spans or metrics may be missing.`,
      );
      return undefined;
    }
  };
}
