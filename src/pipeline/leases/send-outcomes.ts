import { invalidOption } from "../../core/helpers/options.js";
import type { Broker, Outcome } from "./broker.js";
import { withDeadline } from "./deadline.js";
import { mayRetry } from "./faults.js";
import type { LeaseSettings } from "./options.js";

export type SettlingBroker<D, A> = Pick<Broker<D, unknown, never, A>, "settle" | "isTransient">;

/** Why the service did not accept an outcome. */
export interface SettleFault {
  readonly reason: unknown;
  readonly isTransient: boolean;
}

/** Makes one call of `settle`, and returns the outcomes that it left unsettled. It never rejects. */
export async function sendOutcomes<D, A>(
  broker: SettlingBroker<D, A>,
  outcomes: readonly Outcome<D, A>[],
  { timeout, onError }: LeaseSettings,
): Promise<ReadonlyMap<Outcome<D, A>, SettleFault>> {
  const faults = new Map<Outcome<D, A>, SettleFault>();
  let sent: Set<Outcome<D, A>> | undefined;
  let isOver = false;
  const recorder =
    (name: string, isTransient: boolean) => (outcome: Outcome<D, A>, reason: unknown) => {
      // A delivery or a copy would leave the outcome itself counted as accepted.
      if (!(sent ??= new Set(outcomes)).has(outcome))
        throw invalidOption(`The outcome for ${name}`, "one that settle was given", outcome);
      if (!isOver) faults.set(outcome, { reason, isTransient });
    };
  const [retry, refuse] = [recorder("retry", true), recorder("refuse", false)];
  try {
    // A copy, since a broker may splice it into the batches that its service takes.
    await withDeadline("An acknowledgement", timeout, (signal) =>
      broker.settle([...outcomes], { signal, retry, refuse }),
    );
  } catch (reason) {
    const fault = { reason, isTransient: mayRetry(broker, reason, onError) };
    for (const outcome of outcomes) if (!faults.has(outcome)) faults.set(outcome, fault);
  }
  isOver = true;
  return faults;
}
