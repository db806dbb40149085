import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import { DEFAULT_MAX_BYTES } from "../../core/helpers/limits.js";
import { checkScript } from "./check-script.js";
import { checkCleanUp } from "./clean-up.js";
import { checkFairness } from "./fairness.js";
import { checkLimitsJobs, checkReturnsJobs } from "./jobs.js";
import { checkEstimatedBytes, checkLargeEvents, LARGE_KINDS } from "./large-events.js";
import { checkMidChunk } from "./mid-chunk.js";
import type { ScriptStep } from "./steps.js";
import { checkSubject, type ConformanceSubject, type Subject, SUBJECT_OPTIONS } from "./subject.js";

/** One test of the suite. See {@link conformance}. */
export interface ConformanceCase {
  name: string;
  /** Rejects with a `HeadgateError` that names the broken rule. */
  run: () => Promise<void>;
}

/**
 * The tests of the Reactive Streams rules and Headgate's guarantees for one operator. Give them to
 * any test runner: `for (const { name, run } of conformance(subject)) test(name, run)`. They need
 * real timers, unless the subject has `advanceTime`.
 *
 * While a case runs, the suite wraps the global timer functions and listens for unhandled
 * rejections. To check that something does not happen, it waits a few turns of the event loop and
 * for the timers that it has seen.
 *
 * @example
 * ```ts
 * import { map } from "headgate";
 * import { conformance } from "headgate/testing";
 *
 * const cases = conformance({
 *   operator: () => map((n: number) => n * 2),
 *   expected: (inputs) => inputs.map((n) => n * 2),
 * });
 * for (const { run } of cases) await run();
 * console.log("conforms"); // => conforms
 * ```
 */
export function conformance<A = number, B = A>(
  subject: ConformanceSubject<A, B>,
): ConformanceCase[] {
  warnOfUnknownOptions("conformance", subject, SUBJECT_OPTIONS);
  const checked = checkSubject(subject);
  const cases = Object.entries({ ...scripts(checked), ...timedScripts(checked) }).map(
    ([name, steps]) => ({
      name,
      run: () => checkScript(checked, steps),
    }),
  );
  if (checked.maxBytes < Infinity) {
    cases.push({ name: "guarantee 1: limits the bytes it holds", run: () => checkBytes(checked) });
  }
  if (checked.maxBytes < Infinity && checked.anyValue) {
    const name = "guarantee 1: limits the large strings and objects it holds";
    cases.push({ name, run: () => checkEstimatedBytes(checked) });
  }
  // Without an order, no event comes before the error.
  if (checked.ordered && !checked.dropsOnError) {
    const name = "guarantee 2: keeps earlier events when a callback throws in mid-chunk";
    cases.push({ name, run: () => checkMidChunk(checked) });
  }
  for (const kind of LARGE_KINDS) {
    const name = `guarantee 3: resumes after a pause for large ${kind}`;
    cases.push({ name, run: () => checkLargeEvents(checked, kind) });
  }
  cases.push({ name: "guarantee 4: cleans up after an abort", run: () => checkCleanUp(checked) });
  if (checked.anyValue) {
    cases.push({ name: "guarantee 6: takes any value", run: () => checkAnyValue(checked) });
  }
  cases.push({ name: "guarantee 7: lets the event loop turn", run: () => checkFairness(checked) });
  if (checked.returnsJobs) {
    cases.push({ name: "workers: returns unseen jobs", run: () => checkReturnsJobs(checked) });
  }
  if (checked.limitsJobs) {
    cases.push({ name: "workers: passes a take's limit on", run: () => checkLimitsJobs(checked) });
  }
  return cases;
}

const request = (count: number): ScriptStep => ({ type: "request", count });
const emit = (count: number): ScriptStep => ({ type: "emit", count });
const onNext = (action: "request" | "cancel" | "throw", times = 1): ScriptStep => ({
  type: "onNext",
  action,
  times,
});
const complete: ScriptStep = { type: "complete" };
const fail: ScriptStep = { type: "fail" };
const cancel: ScriptStep = { type: "cancel" };
const wait: ScriptStep = { type: "wait" };

const beyond = (readAhead: number): ScriptStep => emit(readAhead < Infinity ? readAhead + 50 : 50);

function scripts<A, B>({ readAhead, volume }: Subject<A, B>): Record<string, ScriptStep[]> {
  const plenty = beyond(readAhead);
  const endlessly = onNext("request", Infinity);
  return {
    "1.1: delivers no more than was requested": [emit(20), wait, request(1), wait, request(3)],
    "1.2, 1.5: completes with demand unmet": [request(100), emit(3), complete],
    "1.3, 3.2: takes requests from inside next": [emit(20), endlessly, request(1)],
    "1.4: passes a failure on": [request(5), wait, fail],
    "1.6, 1.7: stays silent after the end": [request(9), emit(2), fail, wait, request(1), cancel],
    "1.8, 3.12: falls silent when cancelled": [request(9), emit(2), cancel, wait, emit(5), fail],
    "1.9: connects to a source that has completed": [complete, wait],
    "1.9: connects to a source that has failed": [fail, wait],
    "2.13: fails when next throws": [emit(20), onNext("throw"), request(5)],
    "3.6, 3.7: ignores calls after cancel": [emit(9), cancel, wait, request(5), request(0), cancel],
    "3.8: adds requests up": [request(1), request(2), request(3), emit(20)],
    "3.9: fails on a request of 0": [request(0)],
    "3.9: fails on a negative request": [request(1), wait, request(-1)],
    "3.17: takes unlimited demand": [request(Infinity), emit(9), request(Infinity), emit(9)],
    "3.17: takes demand beyond 2^53": [request(2 ** 53 - 1), request(2 ** 53 - 1), emit(9)],
    "guarantee 1: reads no further than its bound": [plenty, wait, request(1), wait, request(2)],
    "guarantee 2: keeps events for a slow consumer": [emit(9), complete, request(1), wait],
    "guarantee 2, 5: delivers events before an error": [emit(7), fail, request(1), wait],
    "guarantee 3: does not wait for more events": [request(1000), emit(1), wait, emit(1)],
    "guarantee 4: cancels before any demand": [cancel],
    "guarantee 4: cancels an idle source": [request(5), wait, cancel],
    "guarantee 4: cancels from inside next": [emit(20), onNext("cancel"), request(5)],
    "guarantee 7, 3.3: keeps the stack flat": [emit(volume), complete, endlessly, request(1)],
  };
}

function timedScripts<A, B>(subject: Subject<A, B>): Record<string, ScriptStep[]> {
  const { accepts, advanceTime, readAhead, timeout } = subject;
  if (!accepts && !advanceTime) return {};
  const pauses = {
    "time: stops reading once demand is met": [request(1), emit(1), wait, beyond(readAhead), wait],
    "time: keeps what falls due without demand": [request(1), emit(1), wait, emit(1), wait],
  };
  if (!advanceTime) return pauses;
  // The gaps double up to `timeout`, so that some are shorter than the operator's wait and some longer.
  const trickle = Array.from({ length: 12 }, (_, i): ScriptStep[] => [
    emit(1),
    { type: "advance", ms: Math.ceil(timeout / 2 ** (11 - i)) },
  ]).flat();
  return {
    ...pauses,
    "time: takes events at any pace": [request(100), ...trickle],
    "time: runs out of demand between events": [request(2), ...trickle, request(1), ...trickle],
  };
}

function checkBytes<A, B>(subject: Subject<A, B>): Promise<void> {
  const chunk = new Uint8Array(64 * 1024);
  // A buffer learns that it is full from a delivery, which may itself be this large.
  const readAhead = Math.ceil((subject.maxBytes + DEFAULT_MAX_BYTES) / chunk.length);
  const steps = [emit(readAhead + 50), request(1), wait, request(1)];
  return checkScript({ ...subject, event: () => chunk as A, readAhead }, steps);
}

function checkAnyValue<A, B>(subject: Subject<A, B>): Promise<void> {
  const values = [undefined, null, [], [1, [2]], new Error("An event"), 0, "", false, NaN, {}];
  const event = (index: number): A => values[index % values.length] as A;
  const steps = [emit(values.length), request(1), wait, request(100), emit(values.length)];
  return checkScript({ ...subject, event }, steps);
}
