import { HeadgateError } from "../../core/helpers/errors.js";

/** Numbered rules are those of Reactive Streams 1.0.4. Guarantees are Headgate's own. */
const RULES = {
  demand: "Rule 1.1 (never deliver more than was requested)",
  overlap: "Rule 1.3 (signals never overlap)",
  failure: "Rule 1.4 (announce failure)",
  completion: "Rule 1.5 (announce completion)",
  afterEnd: "Rule 1.7 (nothing follows the end)",
  afterCancel: "Rule 1.8 (cancelling silences signals)",
  connect: "Rule 1.9 (connect returns before any signal)",
  handlerThrew: "Rule 2.13 (a throw from next fails the subscription)",
  badRequest: "Rule 3.9 (a bad request signals an error)",
  cancelReturns: "Rule 3.15 (cancel never throws, and resolves)",
  requestReturns: "Rule 3.16 (request never throws)",
  chunk: "The protocol (next gets an array of one or more events)",
  bounded: "Guarantee 1 (bounded)",
  lossless: "Guarantee 2 (nothing is lost)",
  prompt: "Guarantee 3 (prompt)",
  cancellation: "Guarantee 4 (cancellation reaches the source)",
  cleanUp: "Guarantee 4 (nothing is left open or running)",
  unhandled: "Guarantee 5 (no unhandled rejection)",
  oneError: "Guarantee 5 (one error, unwrapped)",
  fair: "Guarantee 7 (stack-safe and fair)",
  jobs: "The rule for workers (a worker keeps only the jobs that it uses)",
  callback: "The promise of withCallback (the operator's callback calls the suite's)",
};

export type Rule = keyof typeof RULES;

export function violation(rule: Rule, detail: string, cause?: unknown): HeadgateError {
  const options = cause === undefined ? undefined : { cause };
  return new HeadgateError("NOT_CONFORMANT", `${RULES[rule]} is broken: ${detail}`, options);
}
