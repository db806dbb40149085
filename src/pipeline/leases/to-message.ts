import { invalidResult } from "../../core/helpers/options.js";
import { type Acknowledger, createMessage, type Message } from "../message.js";
import { type Broker, checkAtOnce } from "./broker.js";

/**
 * A throw from `describe` is the fault of one message. A malformed result is the broker's, and
 * throws, since it would fail every message or have it handled without its data.
 */
export function toMessage<D, T, M extends object, A>(
  broker: Broker<D, T, M, A>,
  delivery: D,
  acknowledger: Acknowledger<unknown, M, A>,
): Message<T, M, A, never> {
  let parts;
  try {
    // Without `describe`, `T` is `D`.
    parts = broker.describe ? broker.describe(delivery) : { data: delivery as unknown as T };
  } catch (reason) {
    const empty = createMessage<undefined, M, A>(undefined, { acknowledger, ackData: delivery });
    return empty.failed(reason);
  }
  checkAtOnce("broker.describe", parts);
  if (typeof parts !== "object" || !parts || !("data" in parts))
    throw invalidResult(
      "broker.describe",
      "{ data, metadata, attempt }, with at least data",
      parts,
    );
  const { data, metadata, attempt = 1 } = parts;
  if (metadata !== undefined && (typeof metadata !== "object" || !metadata))
    throw invalidResult("broker.describe", "metadata that is an object", metadata);
  if (!Number.isSafeInteger(attempt) || attempt < 1)
    throw invalidResult("broker.describe", "an attempt that is an integer of at least 1", attempt);
  return createMessage(data, { acknowledger, ackData: delivery, metadata, attempt });
}
