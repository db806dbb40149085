import { checkDuration, invalidOption } from "../../core/helpers/options.js";
import type { JetStreamDelivery } from "./client.js";
import { failure } from "./faults.js";
import { allowAnswer } from "./internals.js";

/**
 * How a message is settled: `"ack"` as done, `"nak"` to come again at once, `{ nak }` to come again
 * after that many milliseconds, `"term"` never to come again, or `"nothing"` to let `ack_wait` run out.
 */
export type JetStreamAction =
  | "ack"
  | "nak"
  | {
      /** Milliseconds until the message is delivered again. */
      readonly nak: number;
    }
  | "term"
  | "nothing";

const ACK_TIMEOUT = 2000;

export function checkAction(name: string, action: JetStreamAction): JetStreamAction {
  if (typeof action === "object" && action !== null) {
    // The server takes whole nanoseconds, and ignores a delay that it cannot parse.
    return { nak: Math.ceil(checkDuration(`${name}.nak`, action.nak)) };
  }
  if (["ack", "nak", "term", "nothing"].includes(action)) return action;
  throw invalidOption(name, `"ack", "nak", "term", "nothing" or { nak: milliseconds }`, action);
}

/** @param flush - Resolves once the server has read what was sent, for answers with no reply. */
export async function answer(
  delivery: JetStreamDelivery,
  action: JetStreamAction,
  flush: () => Promise<unknown>,
): Promise<void> {
  if (action === "nothing") return;
  allowAnswer(delivery);
  if (action === "ack") {
    const confirmation = delivery.ackAck({ timeout: ACK_TIMEOUT });
    // The lease is renewed until the ack is confirmed.
    allowAnswer(delivery);
    if (await confirmation) return;
    throw failure("the acknowledgement was not confirmed, so the message may come again");
  }
  if (action === "term") delivery.term();
  else delivery.nak(action === "nak" ? undefined : action.nak);
  await flush();
}
