import { HeadgateError } from "./errors.js";
import { ignoreRejection, isPromiseLike } from "./promises.js";

/** Whether a synchronous predicate has said yes. A promise is truthy, but is no answer. */
export function isAccepted(verdict: unknown): boolean {
  return Boolean(refusePromise("A predicate or selector", verdict));
}

/** Returns the result of a callback that must be synchronous. */
export function refusePromise<R>(name: string, result: R): R {
  if (!isPromiseLike(result)) return result;
  ignoreRejection(result);
  throw new HeadgateError(
    "INVALID_RESULT",
    `${name} must answer at once, but returned a promise. Compute the answer with asyncMap in an ` +
      "earlier step, and pass it on with the event.",
  );
}
