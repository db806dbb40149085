import { HeadgateError } from "../../core/helpers/errors.js";
import { TimeoutError } from "../../core/helpers/timeout-error.js";
import { versionNeeded } from "./versions.js";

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

/** PgBouncer gives all of its faults this state, so only the message tells the permanent ones. */
const PROTOCOL_VIOLATION = "08P01";
const POOLER_DENIALS =
  /authentication failed|no such user|login rejected|wrong password type|pg_hba\.conf|permission denied|not permitted|role ".*" does not exist/;
const POOLER_REFUSALS = /no such database|does not exist|not allowed|unsupported|SSL required/;

const UNDEFINED_TABLE = "42P01";
const UNDEFINED_FUNCTION = "42883";

type Meaning = readonly [code: string, meaning: string];
const NO_QUEUE = ["PGMQ_QUEUE_NOT_FOUND", "it does not exist"] as const;
const DENIED = ["PGMQ_PERMISSION_DENIED", "the role has no permission"] as const;
const PERMANENT_STATES: Record<string, Meaning | undefined> = {
  [UNDEFINED_TABLE]: NO_QUEUE,
  "3F000": ["PGMQ_NOT_INSTALLED", "PGMQ is not installed in this database"],
  [UNDEFINED_FUNCTION]: ["PGMQ_NOT_INSTALLED", "the database lacks a function that PGMQ needs"],
  "42501": DENIED,
  "28000": DENIED,
  "28P01": DENIED,
};

export function faultOf(reason: unknown): { code: string; message: string } {
  const { code = "", message = reason } = Object(reason) as { code?: unknown; message?: unknown };
  return { code: String(code), message: String(message) };
}

export function isPassing(reason: unknown): boolean {
  if (reason instanceof TimeoutError) return true;
  const { code, message } = faultOf(reason);
  if (code === PROTOCOL_VIOLATION) {
    // PostgreSQL names the routine that raised an error, and from it this state means what it says.
    const isFromPooler = !(reason as { routine?: string }).routine;
    return isFromPooler && !POOLER_DENIALS.test(message) && !POOLER_REFUSALS.test(message);
  }
  return PASSING_STATES.test(code) || SOCKET_FAULTS.test(code) || PASSING_MESSAGES.test(message);
}

function meaningOf(state: string, message: string): Meaning | undefined {
  if (/^Queue ".*" does not exist/.test(message)) return NO_QUEUE;
  if (state === PROTOCOL_VIOLATION && POOLER_DENIALS.test(message)) return DENIED;
  const isMissing = state === UNDEFINED_FUNCTION || state === UNDEFINED_TABLE;
  const needed = isMissing && versionNeeded(message);
  return needed ? ["PGMQ_NOT_INSTALLED", needed] : PERMANENT_STATES[state];
}

/** Names the queue and the cause of a permanent fault. A passing one is left as it is. */
export function explain(reason: unknown, queue: string | undefined): unknown {
  if (isPassing(reason) || reason instanceof HeadgateError) return reason;
  const { code: state, message } = faultOf(reason);
  const [code, meaning] = meaningOf(state, message) ?? ["PGMQ_REFUSED", "the call was refused"];
  const subject = queue === undefined ? "PGMQ" : `the queue "${queue}"`;
  return new HeadgateError(code, `Cannot use ${subject}: ${meaning} (${message})`, {
    cause: reason,
  });
}
