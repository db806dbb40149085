import { call } from "./call.js";
import type { PubsubClient } from "./client.js";
import { type AckRefusal, refusalsOf } from "./faults.js";
import type { PubSubCommand } from "./options.js";

/** Leaves room for the other fields within the service's 512 KB. */
const MAX_ID_BYTES = 500_000;
const MAX_IDS = 3000;
/** The tag and length before each id. Ids are ASCII. */
const BYTES_AROUND_ID = 4;
const CALL_TIMEOUT = 10_000;

/** Applies a command to ack ids, in as many requests as the limits need. Returns those that failed. */
export async function sendCommand(
  client: PubsubClient,
  subscription: string,
  command: PubSubCommand,
  allIds: readonly string[],
  signal?: AbortSignal,
): Promise<Map<string, AckRefusal>> {
  const refusals = new Map<string, AckRefusal>();
  if (command === "nothing") return refusals;
  const send = async (ackIds: string[]): Promise<void> => {
    const request = { subscription, ackIds };
    const limits = { timeout: CALL_TIMEOUT, signal };
    try {
      if (command === "ack") await call(client, "acknowledge", request, limits);
      else
        await call(
          client,
          "modifyAckDeadline",
          { ...request, ackDeadlineSeconds: command },
          limits,
        );
    } catch (reason) {
      for (const [id, refusal] of refusalsOf(reason, ackIds, subscription))
        refusals.set(id, refusal);
    }
  };
  await Promise.all(split(allIds).map(send));
  return refusals;
}

function split(ackIds: readonly string[]): string[][] {
  const requests: string[][] = [];
  let current: string[] = [];
  let bytes = Infinity;
  for (const id of ackIds) {
    const size = id.length + BYTES_AROUND_ID;
    if (bytes + size > MAX_ID_BYTES || current.length === MAX_IDS) {
      requests.push((current = []));
      bytes = 0;
    }
    current.push(id);
    bytes += size;
  }
  return requests;
}
