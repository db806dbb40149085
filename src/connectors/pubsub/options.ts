import { checkOptions, invalidOption } from "../../core/helpers/options.js";
import type { ConnectorOptions } from "../../pipeline/leases/options.js";

/**
 * How a message is settled. `"nack"` has it delivered again now, or as the subscription's retry policy
 * says, `"nothing"` when its lease runs out, and `{ deadline }` after that many milliseconds, rounded
 * up to seconds and at most 600,000.
 */
export type PubsubAction =
  | "ack"
  | "nack"
  | "nothing"
  | {
      /** Milliseconds until the message is delivered again. */
      readonly deadline: number;
    };

/** Options for {@link pubsubSource}. */
export interface PubsubSourceOptions extends ConnectorOptions {
  /** The full name: `projects/PROJECT/subscriptions/NAME`. */
  subscription: string;
  /**
   * What to do with a successful message that has no action of its own.
   * @defaultValue "ack"
   */
  onSuccess?: PubsubAction;
  /**
   * What to do with a failed message that has no action of its own.
   * @defaultValue "nack"
   */
  onFailure?: PubsubAction;
  /**
   * Milliseconds of each lease, from 1000 to 600,000, rounded up to seconds. It replaces the
   * subscription's ack deadline when a message arrives. If that fails twice, the message is emitted
   * anyway, and has the subscription's deadline until the first renewal.
   * @defaultValue 30,000
   */
  leaseTime?: number;
  /**
   * The most messages in one pull, up to 1000.
   * @defaultValue 1000
   */
  maxMessages?: number;
  /**
   * Milliseconds after which an unanswered pull counts as empty, if the service answers or refuses
   * a probe. If the probe gets a transient error, or the channel never connected, the error goes to
   * `onError` and counts towards `retry.count`.
   * @defaultValue 30,000
   */
  fetchTimeout?: number;
  /**
   * Milliseconds between an empty pull and the next.
   * @defaultValue 100
   */
  pollInterval?: number;
}

const MAX_DEADLINE = 600_000;

/** What an action asks of the service: an acknowledgement, no call, or a deadline in seconds. */
export type PubSubCommand = "ack" | "nothing" | number;

export function toCommand(name: string, action: PubsubAction): PubSubCommand {
  if (action === "ack" || action === "nothing") return action;
  if (action === "nack") return 0;
  if (typeof action === "object" && action !== null) {
    return toSeconds(`${name}.deadline`, action.deadline, 0);
  }
  throw invalidOption(name, `"ack", "nack", "nothing" or { deadline }`, action);
}

export function toSeconds(name: string, time: number, min: number): number {
  if (typeof time === "number" && time >= min && time <= MAX_DEADLINE) {
    return Math.ceil(time / 1000);
  }
  throw invalidOption(name, `from ${min} to ${MAX_DEADLINE} milliseconds`, time);
}

export function checkSubscription(options: PubsubSourceOptions): string {
  const { subscription } = checkOptions(options);
  const form = /^projects\/[^/\s]+\/subscriptions\/[\w.~+%-]{1,255}$/;
  if (typeof subscription === "string" && form.test(subscription)) return subscription;
  throw invalidOption(
    "subscription",
    "a name like projects/PROJECT/subscriptions/NAME",
    subscription,
  );
}
