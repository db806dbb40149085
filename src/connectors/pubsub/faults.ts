import { HeadgateError } from "../../core/helpers/errors.js";
import { errorInfoOf, faultOf, Status, statusOf } from "./status.js";

const PASSING: readonly unknown[] = [
  Status.CANCELLED,
  Status.UNKNOWN,
  Status.DEADLINE_EXCEEDED,
  Status.RESOURCE_EXHAUSTED,
  Status.ABORTED,
  Status.INTERNAL,
  Status.UNAVAILABLE,
];

const PERMANENT: Record<number, [code: string, meaning: string] | undefined> = {
  [Status.NOT_FOUND]: ["PUBSUB_NOT_FOUND", "it does not exist"],
  [Status.PERMISSION_DENIED]: [
    "PUBSUB_PERMISSION_DENIED",
    "the account lacks pubsub.subscriptions.consume",
  ],
  [Status.UNAUTHENTICATED]: ["PUBSUB_UNAUTHENTICATED", "the credentials were not accepted"],
};

export function isPassing(reason: unknown): boolean {
  return PASSING.includes(statusOf(reason));
}

export function isTimeout(reason: unknown): boolean {
  return statusOf(reason) === Status.DEADLINE_EXCEEDED;
}

/** Whether gRPC says that a call timed out before it had a connection. */
export function neverConnected(reason: unknown): boolean {
  return /waiting for (name resolution|metadata filters|LB pick)/i.test(
    String(faultOf(reason).message),
  );
}

/** Names the subscription and the cause of a permanent fault. A passing one is left as it is. */
export function explain(reason: unknown, subscription: string): unknown {
  if (isPassing(reason)) return reason;
  const { message = reason } = faultOf(reason);
  const known = PERMANENT[statusOf(reason) ?? Status.UNKNOWN];
  const [code, meaning] = known ?? ["PUBSUB_REFUSED", "the call was refused"];
  return new HeadgateError(code, `Cannot use ${subscription}: ${meaning} (${String(message)})`, {
    cause: reason,
  });
}

/** Why one ack id of a request was not accepted. */
export interface AckRefusal {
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
): [ackId: string, AckRefusal][] {
  const verdicts = new Map(Object.entries(errorInfoOf(cause)));
  const whole = { passing: isPassing(cause), reason: explain(cause, subscription) };
  // Other errors keep unrelated details in the same place.
  const namesIds = ackIds.some((id) => verdicts.has(id));
  return ackIds.flatMap((id): [string, AckRefusal][] => {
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
