import { systemClock } from "../../core/helpers/clock.js";
import { quietly } from "../../core/helpers/promises.js";
import { withDeadline } from "../../pipeline/leases/deadline.js";
import type { PubsubClient } from "./client.js";

type Method = "pull" | "acknowledge" | "modifyAckDeadline";
type Request<M extends Method> = Parameters<PubsubClient[M]>[0];
type Reply<M extends Method> = Awaited<ReturnType<PubsubClient[M]>>;
type OpenCall<M extends Method> = Promise<Reply<M>> & { cancel?(): void };

/**
 * Over gRPC the client keeps the timeout itself, and its error says how far the call got, so it is
 * given this long to come first. Over REST it ignores the timeout.
 */
const CLIENT_FIRST = 100;
/** After an abort, a reply that is on its way gets this long, so that its messages can be released. */
const CANCEL_DELAY = 150;

export interface CallLimits<M extends Method> {
  readonly timeout: number;
  readonly signal?: AbortSignal | undefined;
  /** Gets a reply that comes after the timeout. */
  readonly onLate?: (reply: Reply<M>) => void;
}

/** One call, cancelled at its timeout or by its signal: an open one would keep the process alive. */
export function call<M extends Method>(
  client: PubsubClient,
  method: M,
  request: Request<M>,
  { timeout, signal, onLate }: CallLimits<M>,
): Promise<Reply<M>> {
  const run = async (abort: AbortSignal): Promise<Reply<M>> => {
    if (client.initialize) await client.initialize();
    abort.throwIfAborted();
    const open = start(client, method, request, timeout);
    let cancelTimer: (() => void) | undefined;
    abort.addEventListener("abort", () => {
      cancelTimer = systemClock.after(CANCEL_DELAY, () => void quietly(() => open.cancel?.()));
    });
    const reply = await Promise.resolve(open).finally(() => cancelTimer?.());
    if (abort.aborted && abort.reason !== signal?.reason) onLate?.(reply);
    return reply;
  };
  return withDeadline(
    `A ${method} call for ${request.subscription}`,
    timeout + CLIENT_FIRST,
    run,
    signal,
  );
}

function start<M extends Method>(
  client: PubsubClient,
  method: M,
  request: Request<M>,
  timeout: number,
): OpenCall<M> {
  // The client's own retries are off: they would hide faults, and go on after a stop.
  const options = { timeout, retry: null };
  // Only `innerApiCalls` can be cancelled. Without them, the public methods are called.
  const cancellable = client.innerApiCalls?.[method];
  // A method that the user has replaced, to count acknowledgements perhaps, is not bypassed.
  if (typeof cancellable !== "function" || (method !== "pull" && Object.hasOwn(client, method))) {
    return Reflect.apply(client[method], client, [request, options]) as OpenCall<M>;
  }
  // The routing header is all that the client's public methods add.
  const routing = `subscription=${encodeURIComponent(request.subscription)}`;
  const otherArgs = { headers: { "x-goog-request-params": routing } };
  return cancellable(request, { ...options, otherArgs }) as OpenCall<M>;
}
