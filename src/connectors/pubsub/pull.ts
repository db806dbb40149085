import { now } from "../../core/helpers/clock.js";
import { call } from "./call.js";
import type { PubsubClient, Received } from "./client.js";
import { explain, isPassing, isTimeout, neverConnected } from "./faults.js";

/** A probe gets as long as the pull had, within these bounds. */
const MIN_PROBE_TIMEOUT = 1000;
const MAX_PROBE_TIMEOUT = 10_000;

/**
 * One pull. One that times out counts as empty only if the service is there.
 *
 * @param onLate - Gets the messages of a reply that comes after the timeout.
 */
export async function pull(
  client: PubsubClient,
  request: { subscription: string; maxMessages: number },
  { timeout, signal }: { timeout: number; signal: AbortSignal },
  onLate: (received: readonly Received[]) => void,
): Promise<readonly Received[]> {
  const start = now();
  try {
    const [reply] = await call(client, "pull", request, {
      timeout,
      signal,
      onLate: ([late]) => onLate(late.receivedMessages ?? []),
    });
    return reply.receivedMessages ?? [];
  } catch (reason) {
    if (!isTimeout(reason) || neverConnected(reason)) throw explain(reason, request.subscription);
    // A timeout that comes well before ours is the service's own answer.
    const wasAnswered = now() - start < timeout * 0.9;
    if (!wasAnswered && !signal.aborted) await probe(client, request.subscription, timeout, signal);
    return [];
  }
}

/**
 * An idle subscription and a dead connection both leave a pull unanswered. A request without ids
 * changes nothing and needs no other permission, and even its refusal shows that the service is there.
 */
async function probe(
  client: PubsubClient,
  subscription: string,
  pullTimeout: number,
  signal: AbortSignal,
): Promise<void> {
  const timeout = Math.min(Math.max(pullTimeout, MIN_PROBE_TIMEOUT), MAX_PROBE_TIMEOUT);
  const request = { subscription, ackIds: [], ackDeadlineSeconds: 0 };
  try {
    await call(client, "modifyAckDeadline", request, { timeout, signal });
  } catch (reason) {
    if (isPassing(reason)) throw reason;
  }
}
