import { invalidOption } from "../../core/helpers/options.js";
import type { JetStreamConsumer } from "./client.js";

export const MIN_FETCH_TIMEOUT = 1000;
export const DEFAULT_ACK_WAIT = 30_000;

/** A consumer's configuration, in milliseconds and with `Infinity` for what it does not limit. */
export interface Limits {
  readonly ackPolicy: string;
  readonly ackWait: number;
  readonly backoff: readonly number[];
  readonly maxBatch: number;
  readonly maxExpires: number;
  readonly maxDeliver: number;
  readonly inactiveThreshold: number;
}

export function limitsOf({ config }: Awaited<ReturnType<JetStreamConsumer["info"]>>): Limits {
  return {
    ackPolicy: config.ack_policy,
    ackWait: config.ack_wait ? millis(config.ack_wait) : DEFAULT_ACK_WAIT,
    backoff: config.backoff?.map(millis) ?? [],
    maxBatch: orUnlimited(config.max_batch),
    maxExpires: Math.floor(millis(orUnlimited(config.max_expires))),
    maxDeliver: orUnlimited(config.max_deliver),
    inactiveThreshold: millis(orUnlimited(config.inactive_threshold)),
  };
}

export function checkLimits(limits: Limits): Limits {
  // Under "all", acknowledging one message would drop earlier ones that are still in progress.
  if (limits.ackPolicy !== "explicit") {
    throw invalidOption("The consumer's ack_policy", `"explicit"`, limits.ackPolicy);
  }
  if (limits.maxExpires < MIN_FETCH_TIMEOUT) {
    const range = `at least ${MIN_FETCH_TIMEOUT} milliseconds`;
    throw invalidOption("The consumer's max_expires", range, limits.maxExpires);
  }
  return limits;
}

/** Renewals also count as activity, which keeps the consumer for messages that outlast the source. */
export function leaseTimeOf({ ackWait, backoff, inactiveThreshold }: Limits): number {
  return Math.min(ackWait, ...backoff, inactiveThreshold);
}

/**
 * The delay to send with a nak for the message to come after `delay`. The server backdates the
 * message by `ack_wait` less the delay, and then waits out the `backoff` step of that attempt.
 * The result can be negative, which the server takes.
 */
export function nakDelay({ ackWait, backoff }: Limits, attempt: number, delay: number): number {
  if (delay === 0 || backoff.length === 0) return delay;
  const step = backoff[Math.min(attempt, backoff.length) - 1];
  // The client sends 0 as a plain nak, which does not wait at all.
  return Math.ceil(delay + ackWait - step) || 1;
}

const millis = (nanos: number): number => nanos / 1e6;
const orUnlimited = (limit = 0): number => (limit > 0 ? limit : Infinity);
