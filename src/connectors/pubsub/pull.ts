import { type CancelTimer, systemClock } from "../../core/clock.js";
import { callOptions, type PubsubClient, type PullReply, type Received } from "./client.js";
import { explain, isTimeout } from "./faults.js";

/** After a stop, a reply that is on its way gets this long, so that its messages can be released. */
const CANCEL_DELAY = 150;

type OpenPull = Promise<PullReply> & { cancel?(): void };

/** One pull, which `signal` cancels: an open one would keep the process alive. */
export async function pull(
  client: PubsubClient,
  request: { subscription: string; maxMessages: number },
  timeout: number,
  signal: AbortSignal,
): Promise<readonly Received[]> {
  let call: OpenPull | undefined;
  let cancelTimer: CancelTimer | undefined;
  const cancelSoon = (): void => {
    cancelTimer = systemClock.after(CANCEL_DELAY, () => call?.cancel?.());
  };
  try {
    await client.initialize?.();
    if (signal.aborted) return [];
    call = startPull(client, request, timeout);
    signal.addEventListener("abort", cancelSoon);
    const [reply] = await call;
    return reply.receivedMessages ?? [];
  } catch (reason) {
    if (isTimeout(reason)) return [];
    throw explain(reason, request.subscription);
  } finally {
    signal.removeEventListener("abort", cancelSoon);
    cancelTimer?.();
  }
}

function startPull(
  client: PubsubClient,
  request: { subscription: string; maxMessages: number },
  timeout: number,
): OpenPull {
  const cancellable = client.innerApiCalls?.pull;
  if (typeof cancellable !== "function") return client.pull(request, callOptions(timeout));
  // The routing header is all that the client's own `pull` adds.
  const routing = `subscription=${encodeURIComponent(request.subscription)}`;
  const otherArgs = { headers: { "x-goog-request-params": routing } };
  return cancellable(request, { ...callOptions(timeout), otherArgs }) as OpenPull;
}
