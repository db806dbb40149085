import { HeadgateError } from "../../core/helpers/errors.js";
import { describe } from "../../core/helpers/options.js";

type NatsFault = Error & { code?: unknown; status?: number };

const PASSING_NAMES = ["TimeoutError", "NoResponders", "RequestError", "JetStreamNotEnabled"];
const PASSING_TEXT =
  /leadership change|heartbeats missed|shutdown|exceeded max(waiting|ackpend|request(batch|expires))/i;

const PERMANENT: readonly [pattern: RegExp, code: string, problem: string][] = [
  [
    /^(PermissionViolation|Authorization|UserAuthenticationExpired)Error/,
    "NATS_PERMISSION_DENIED",
    "The NATS user lacks a permission",
  ],
  [/^(Closed|Draining)ConnectionError/, "NATS_CONNECTION_CLOSED", "The NATS connection is closed"],
  [
    /^\w+: (consumer|stream) (deleted|not found)/i,
    "NATS_CONSUMER_GONE",
    "The JetStream consumer or its stream does not exist",
  ],
];

/** Returns a transient error as it is, and a permanent one as a `HeadgateError`. */
export function explain(reason: unknown): unknown {
  if (reason instanceof HeadgateError) return reason;
  if (!(reason instanceof Error)) return failure(describe(reason), reason);
  // A failed request carries the real fault as its cause.
  const root = reason.cause instanceof Error ? reason.cause : reason;
  for (const [pattern, code, problem] of PERMANENT) {
    if (pattern.test(`${root.name}: ${root.message}`)) {
      return new HeadgateError(code, `${problem}: ${root.message}`, { cause: reason });
    }
  }
  return mayPass(reason) ? reason : failure(reason.message, reason);
}

/** For faults that went through {@link explain}. */
export function isPassing(reason: unknown): boolean {
  return !(reason instanceof HeadgateError);
}

export function failure(problem: string, cause?: unknown): HeadgateError {
  return new HeadgateError("NATS_FAILED", `A JetStream call failed: ${problem}`, { cause });
}

function mayPass({ name, message, code, status }: NatsFault): boolean {
  return (
    PASSING_NAMES.includes(name) ||
    PASSING_TEXT.test(message) ||
    (name === "JetStreamStatusError" && (code === 408 || code === 503)) ||
    (name === "JetStreamApiError" && status !== undefined && status >= 500)
  );
}
