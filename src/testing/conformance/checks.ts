import { describe } from "../../core/helpers/options.js";
import { findUnexpected } from "./compare.js";
import { type Rule, violation } from "./rules.js";
import type { Trial } from "./trial.js";
import { eventually, turns } from "./waiting.js";

/** Turns of the event loop in which something that must not happen gets the chance to. */
const QUIET_TURNS = 3;

/** Checks the rules that hold at every moment. */
export function checkSafety<A, B>(trial: Trial<A, B>): void {
  const { witness, probe, subject } = trial;
  if (witness.violation) throw witness.violation;
  if (probe.cancellations.length > probe.connections + witness.spareCancels) {
    throw violation("cancellation", `it was cancelled ${probe.cancellations.length} times`);
  }
  checkBound(trial);
  if (witness.ending && !witness.cancellation) checkEnding(trial);
  if (subject.accepts) return;
  if (!subject.holdsEvents || (witness.ending && !witness.cancellation && !trial.offence)) {
    const index = findUnexpected(witness.events, trial.expected(), subject.ordered);
    if (index >= 0) {
      const detail = `event ${index}, ${describe(witness.events[index])}, is not the expected one`;
      throw violation("lossless", detail);
    }
  }
}

function checkBound<A, B>(trial: Trial<A, B>): void {
  const { witness, probe, subject } = trial;
  const { requested } = witness;
  const needed = probe.delivered - subject.readAhead;
  // Without `expected`, nothing says how much input an output takes. Only reads without demand count.
  const isBeyond = subject.accepts
    ? witness.events.length >= requested && needed > trial.readAtDelivery
    : needed > requested && trial.expected(needed - 1).length >= requested;
  if (!isBeyond) return;
  const detail = `${probe.delivered} events were read for ${requested} requested`;
  throw violation("bounded", `${detail}, with a readAhead of ${subject.readAhead}`);
}

function checkEnding<A, B>(trial: Trial<A, B>): void {
  const { witness, subject, sourceEnding, offence } = trial;
  const { failed, reason } = witness.ending!;
  if (offence === "handlerThrew" && reason !== trial.thrown && !sourceEnding) {
    throw violation(offence, "error did not get what was thrown", reason);
  }
  if (offence && !failed && !sourceEnding && !subject.endsEarly) {
    throw violation(offence, "it completed instead");
  }
  if (offence) return;
  if (failed && !(sourceEnding?.failed && reason === sourceEnding.reason)) {
    const rule = reason instanceof RangeError && /stack/.test(reason.message) ? "fair" : "oneError";
    throw violation(rule, `it failed with an error that is not the source's: ${reason}`, reason);
  }
  if (!failed && !subject.endsEarly) {
    if (!sourceEnding) throw violation("completion", "it completed before its source");
    if (sourceEnding.failed) throw violation("failure", "it completed though its source failed");
  }
  if (failed && subject.dropsOnError) return;
  if (subject.accepts) {
    if (trial.isAccepted) return;
    throw violation("lossless", `it ended, and ${refusal(trial)}`);
  }
  const { length } = trial.expected();
  if (witness.events.length < length) {
    throw violation("lossless", `it ended after ${witness.events.length} of ${length} events`);
  }
}

function refusal<A, B>({ witness, inputs }: Trial<A, B>): string {
  return `accepts refuses its ${witness.events.length} events for ${inputs.length} inputs`;
}

/** Waits for everything that is due, and checks that it came. */
export async function checkProgress<A, B>(trial: Trial<A, B>): Promise<void> {
  const { witness, subject, sourceEnding } = trial;
  await turns(QUIET_TURNS);
  const length = subject.accepts ? Infinity : trial.expected().length;
  if (sourceEnding || !subject.holdsEvents) {
    const due = (): number => Math.min(witness.requested, length);
    const isServed = (): boolean =>
      !trial.isOpen ||
      !!trial.offence ||
      witness.events.length >= due() ||
      (!!subject.accepts && trial.isAccepted);
    await until(trial, isServed, "prompt", () =>
      subject.accepts ? refusal(trial) : `${witness.events.length} of ${due()} events came`,
    );
  }
  if (trial.offence) {
    await until(
      trial,
      () => !trial.isOpen,
      trial.offence,
      () => "no error came",
    );
  } else if (sourceEnding) {
    // The end may wait for demand.
    const hasDemand = (): boolean =>
      witness.requested > (subject.accepts ? witness.events.length : length);
    const rule = sourceEnding.failed ? "failure" : "completion";
    await until(
      trial,
      () => !trial.isOpen || !hasDemand(),
      rule,
      () => "the source's end was not passed on",
    );
  }
  if (!trial.isOpen) await checkRelease(trial);
  checkSafety(trial);
}

async function checkRelease<A, B>(trial: Trial<A, B>): Promise<void> {
  const { witness, probe, subject } = trial;
  const isResolved = (): boolean => witness.cancellation !== "pending";
  await until(trial, isResolved, "cancelReturns", () => "its promise is still pending");
  await turns(QUIET_TURNS);
  await until(
    trial,
    () => probe.active === 0,
    "cancellation",
    () => "the source is still open",
  );
  if (!witness.cancellation) return;
  witness.cancellation = "silent";
  const isOnlyCause = !trial.offence && !subject.endsEarly;
  const isLost = probe.cancellations.some((reason) => reason !== trial.cancelReason);
  if (subject.cancelReason && isOnlyCause && isLost) {
    throw violation("cancellation", "the source did not get the reason");
  }
}

async function until<A, B>(
  trial: Trial<A, B>,
  isDone: () => boolean,
  rule: Rule,
  detail: () => string,
): Promise<void> {
  const { witness, probe, subject } = trial;
  const happened = await eventually(
    () => !!witness.violation || isDone(),
    () => witness.events.length + probe.delivered,
    subject,
  );
  if (happened && !witness.violation) return;
  checkSafety(trial);
  throw violation(rule, `after ${subject.timeout} ms, ${detail()}`);
}
