import fc from "fast-check";
import { checkScript, conformance } from "headgate/testing";
import type { ConformanceSubject, ScriptStep } from "headgate/testing";
import { beforeEach, describe, test, vi } from "vitest";
import { cases, load } from "./effort.js";

const count = fc.integer({ min: 1, max: 12 });
const weighted = (weight: number, arbitrary: fc.Arbitrary<ScriptStep>) => ({ weight, arbitrary });

const step = fc.oneof(
  weighted(
    8,
    count.map((count) => ({ type: "request", count })),
  ),
  weighted(
    8,
    count.map((count) => ({ type: "emit", count })),
  ),
  weighted(5, fc.constant({ type: "wait" })),
  weighted(
    2,
    count.map((times) => ({ type: "onNext", action: "request", times })),
  ),
  weighted(3, fc.constantFrom({ type: "complete" }, { type: "fail" }, { type: "cancel" })),
  weighted(
    2,
    fc.constantFrom(
      { type: "onNext", action: "cancel" },
      { type: "onNext", action: "throw" },
      { type: "request", count: Infinity },
      { type: "request", count: 0 },
    ),
  ),
);

const timedStep = (timeout: number) =>
  fc.oneof(
    weighted(4, step),
    weighted(
      1,
      fc.integer({ min: 0, max: 8 }).map((n) => ({ type: "advance", ms: timeout >> n })),
    ),
  );

/** The `advanceTime` of a subject that runs on fake time. */
export const advanceTime = (ms: number) => vi.advanceTimersByTimeAsync(ms);

/** Registers the conformance suite for an operator, and a property over random scripts. */
export function describeConformance<A = number, B = A>(
  name: string,
  subject: ConformanceSubject<A, B>,
) {
  describe(`${name} conforms`, () => {
    if (subject.advanceTime) beforeEach(() => void vi.useFakeTimers());
    const anyStep = subject.advanceTime ? timedStep(subject.timeout ?? 2000) : step;
    const volume = subject.advanceTime ? subject.volume : load(subject.volume ?? 10_000);
    for (const { name, run } of conformance({ ...subject, volume })) test(name, run);

    // A subject that needs longer for one step, as threads do, needs longer for all the scripts.
    const timeLimit = 10 * Math.max(subject.advanceTime ? 0 : (subject.timeout ?? 0), 2000);
    test("keeps every rule under random scripts", { timeout: timeLimit + 10_000 }, () =>
      fc.assert(
        fc.asyncProperty(fc.array(anyStep, { maxLength: 16, size: "max" }), (steps) =>
          checkScript(subject, steps),
        ),
        {
          numRuns: cases(50),
          // Shrinking a stall costs a timeout per attempt.
          interruptAfterTimeLimit: timeLimit,
          markInterruptAsFailure: true,
        },
      ),
    );
  });
}
