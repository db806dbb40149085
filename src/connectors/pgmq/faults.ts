import { HeadgateError } from "../../core/errors.js";

/**
 * SQLSTATEs: lost connections, serialization failures and deadlocks, exhausted resources, lock and
 * statement timeouts, shutdown and start-up, and a primary that has become a standby.
 */
const PASSING_STATES = /^(08(?!P01)...|40...|53...|55P03|57014|57P0[1235]|25006)$/;
const SOCKET_FAULTS =
  /^E(CONN(REFUSED|RESET|ABORTED)|PIPE|TIMEDOUT|(HOST|NET)(UNREACH|DOWN)|AI_AGAIN|NOTFOUND|NOENT)$/;
/** `pg` gives these no code. A lone client that has lost its connection never recovers. */
const PASSING_MESSAGES =
  /^(Connection terminated (unexpectedly|due to)|timeout (exceeded|expired)|Query read timeout)/;

const NO_QUEUE = ["PGMQ_QUEUE_NOT_FOUND", "it does not exist"] as const;
const DENIED = ["PGMQ_PERMISSION_DENIED", "the role has no permission"] as const;
const PERMANENT_STATES: Record<string, readonly [code: string, meaning: string] | undefined> = {
  "42P01": NO_QUEUE,
  "3F000": ["PGMQ_NOT_INSTALLED", "PGMQ is not installed in this database"],
  "42883": ["PGMQ_NOT_INSTALLED", "the database lacks a function that PGMQ 1.11.1 has or needs"],
  "42501": DENIED,
  "28000": DENIED,
  "28P01": DENIED,
};

export function faultOf(reason: unknown): { code: string; message: string } {
  const { code = "", message = reason } = Object(reason) as { code?: unknown; message?: unknown };
  return { code: String(code), message: String(message) };
}

export function isPassing(reason: unknown): boolean {
  const { code, message } = faultOf(reason);
  return PASSING_STATES.test(code) || SOCKET_FAULTS.test(code) || PASSING_MESSAGES.test(message);
}

/** Names the queue and the cause of a permanent fault. A passing one is left as it is. */
export function explain(reason: unknown, queue: string | undefined): unknown {
  if (isPassing(reason) || reason instanceof HeadgateError) return reason;
  const { code: state, message } = faultOf(reason);
  const known = /^Queue ".*" does not exist/.test(message) ? NO_QUEUE : PERMANENT_STATES[state];
  const [code, meaning] = known ?? ["PGMQ_REFUSED", "the call was refused"];
  const subject = queue === undefined ? "PGMQ" : `the queue "${queue}"`;
  return new HeadgateError(code, `Cannot use ${subject}: ${meaning} (${message})`, {
    cause: reason,
  });
}
