import { HeadgateError } from "../../core/errors.js";

interface Fault {
  code?: unknown;
  message?: unknown;
  errorInfoMetadata?: Record<string, unknown> | null;
}

const DEADLINE_EXCEEDED = 4;

/** CANCELLED, UNKNOWN, DEADLINE_EXCEEDED, RESOURCE_EXHAUSTED, ABORTED, INTERNAL and UNAVAILABLE. */
const PASSING_CODES: readonly unknown[] = [1, 2, DEADLINE_EXCEEDED, 8, 10, 13, 14];

const PERMANENT_CODES: Record<number, [code: string, meaning: string] | undefined> = {
  5: ["PUBSUB_NOT_FOUND", "it does not exist"],
  7: ["PUBSUB_PERMISSION_DENIED", "the account lacks pubsub.subscriptions.consume"],
  16: ["PUBSUB_UNAUTHENTICATED", "the credentials were not accepted"],
};

const faultOf = (reason: unknown): Fault => Object(reason) as Fault;

export function isPassing(reason: unknown): boolean {
  return PASSING_CODES.includes(faultOf(reason).code);
}

export function isTimeout(reason: unknown): boolean {
  return faultOf(reason).code === DEADLINE_EXCEEDED;
}

/** Names the subscription and the cause of a permanent fault. A passing one is left as it is. */
export function explain(reason: unknown, subscription: string): unknown {
  if (isPassing(reason)) return reason;
  const { code: status, message = reason } = faultOf(reason);
  const known = typeof status === "number" ? PERMANENT_CODES[status] : undefined;
  const [code, meaning] = known ?? ["PUBSUB_REFUSED", "the call was refused"];
  return new HeadgateError(code, `Cannot use ${subscription}: ${meaning} (${String(message)})`, {
    cause: reason,
  });
}

/** Why one ack id of a request was not accepted. */
export interface Refusal {
  readonly passing: boolean;
  /** The id itself is no longer valid. */
  readonly lost?: boolean;
  readonly reason: unknown;
}

/** Which ids of a failed request failed. With exactly-once delivery, the error names them. */
export function refusalsOf(
  cause: unknown,
  ackIds: readonly string[],
  subscription: string,
): [ackId: string, Refusal][] {
  const verdicts = new Map(Object.entries(faultOf(cause).errorInfoMetadata ?? {}));
  const whole = { passing: isPassing(cause), reason: explain(cause, subscription) };
  // Other errors keep unrelated details in the same place.
  const namesIds = ackIds.some((id) => verdicts.has(id));
  return ackIds.flatMap((id): [string, Refusal][] => {
    if (!verdicts.has(id)) return namesIds && !whole.passing ? [] : [[id, whole]];
    const verdict = String(verdicts.get(id));
    const reason = new HeadgateError(
      "PUBSUB_ACK_ID_REFUSED",
      `${subscription} refused an ack id with ${verdict}, so its message may come again`,
      { cause },
    );
    const passing = verdict.startsWith("TRANSIENT_");
    return [[id, { passing, lost: !passing, reason }]];
  });
}
