import { TimeoutError } from "../../core/helpers/timeout-error.js";
import { type Broker, checkAtOnce } from "./broker.js";

/** Whether a fault is worth a retry: a missed deadline always is. It never throws. */
export function mayRetry(
  broker: Pick<Broker<unknown>, "isTransient">,
  reason: unknown,
  onError: (reason: unknown) => void,
): boolean {
  if (reason instanceof TimeoutError || !broker.isTransient) return true;
  try {
    return Boolean(checkAtOnce("broker.isTransient", broker.isTransient(reason)));
  } catch (fault) {
    onError(fault);
    return false;
  }
}
