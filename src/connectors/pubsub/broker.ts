import type { Broker, Outcome, SettleContext } from "../../pipeline/leases/broker.js";
import type { PubsubClient, Received } from "./client.js";
import { sendCommand } from "./commands.js";
import { isPassing, type AckRefusal } from "./faults.js";
import { describeReceived, type PubsubMetadata } from "./message.js";
import { type PubSubCommand, type PubsubAction, toCommand } from "./options.js";
import { pull } from "./pull.js";
import { faultOf } from "./status.js";

export interface PubSubSettings {
  readonly subscription: string;
  readonly onSuccess: PubSubCommand;
  readonly onFailure: PubSubCommand;
  readonly leaseSeconds: number;
  readonly fetchTimeout: number;
  readonly onError: (reason: unknown) => void;
}

type PubsubOutcome = Outcome<Received, PubsubAction>;

const idOf = (delivery: Received): string => delivery.ackId ?? "";

export class PubsubBroker implements Broker<Received, Uint8Array, PubsubMetadata, PubsubAction> {
  readonly #client: PubsubClient;
  readonly #settings: PubSubSettings;
  readonly describe = describeReceived;
  readonly leaseTime: number;
  readonly longPoll: number;
  /** Deliveries whose ack id the service has refused for good. */
  readonly #lost = new WeakSet<Received>();

  constructor(client: PubsubClient, settings: PubSubSettings) {
    this.#client = client;
    this.#settings = settings;
    this.leaseTime = settings.leaseSeconds * 1000;
    this.longPoll = settings.fetchTimeout;
  }

  async fetch(maxMessages: number, { signal }: { signal: AbortSignal }): Promise<Received[]> {
    const { subscription, fetchTimeout, onError } = this.#settings;
    const received = await pull(
      this.#client,
      { subscription, maxMessages },
      { timeout: fetchTimeout, signal },
      (late) => void this.#release(late),
    );
    // The subscription's deadline may pass before the first extension, so the lease is set now, with
    // a second try. Delivery waits for that, or the lease could overtake a nack and undo it.
    for (let tries = 0; tries < 2 && !signal.aborted; tries++) {
      try {
        await this.extend(received);
        break;
      } catch (reason) {
        if (!this.isTransient(reason)) throw reason;
        onError(reason);
      }
    }
    return received.filter((delivery) => !this.#lost.has(delivery));
  }

  async extend(
    deliveries: readonly Received[],
    { signal }: { signal?: AbortSignal } = {},
  ): Promise<void> {
    const held = deliveries.filter((delivery) => !this.#lost.has(delivery));
    const refusals = await this.#send(this.#settings.leaseSeconds, held, signal);
    for (const delivery of held) if (refusals.get(idOf(delivery))?.lost) this.#lost.add(delivery);
    const all = [...refusals.values()];
    const fault =
      all.find(({ passing, lost }) => !passing && !lost) ?? all.find(({ passing }) => passing);
    if (fault) throw fault.reason;
    // A lost id is the end of one lease, and not of the stream.
    if (all.length > 0) this.#settings.onError(all[0].reason);
  }

  /** The only refusal of an id that is ever thrown is a transient one. */
  isTransient(reason: unknown): boolean {
    return isPassing(reason) || faultOf(reason).code === "PUBSUB_ACK_ID_REFUSED";
  }

  async settle(
    outcomes: readonly PubsubOutcome[],
    { signal, retry, refuse }: SettleContext<Received, PubsubAction>,
  ): Promise<void> {
    const passing: PubsubOutcome[] = [];
    const permanent: PubsubOutcome[] = [];
    let reason: unknown;
    const note = (outcome: PubsubOutcome, refusal: AckRefusal): void => {
      // A permanent reason wins, since it is the one that callers are rejected with.
      if (permanent.length === 0) reason = refusal.reason;
      (refusal.passing ? passing : permanent).push(outcome);
    };
    const groups = new Map<PubSubCommand, PubsubOutcome[]>();
    for (const outcome of outcomes) {
      try {
        const command = this.#commandFor(outcome);
        if (!groups.get(command)?.push(outcome)) groups.set(command, [outcome]);
      } catch (invalid) {
        note(outcome, { passing: false, reason: invalid });
      }
    }
    await Promise.all(
      Array.from(groups, async ([command, group]) => {
        const deliveries = group.map(({ delivery }) => delivery);
        const refusals = await this.#send(command, deliveries, signal);
        for (const outcome of group) {
          const refusal = refusals.get(idOf(outcome.delivery));
          if (refusal) note(outcome, refusal);
        }
      }),
    );
    for (const outcome of passing) retry(outcome, reason);
    for (const outcome of permanent) refuse(outcome, reason);
  }

  async #release(deliveries: readonly Received[]): Promise<void> {
    const [refusal] = (await this.#send(0, deliveries)).values();
    if (refusal) this.#settings.onError(refusal.reason);
  }

  #commandFor({ status, action }: PubsubOutcome): PubSubCommand {
    if (status === "released") return 0;
    if (action !== undefined) return toCommand("action", action);
    return status === "ok" ? this.#settings.onSuccess : this.#settings.onFailure;
  }

  #send(
    command: PubSubCommand,
    deliveries: readonly Received[],
    signal?: AbortSignal,
  ): Promise<Map<string, AckRefusal>> {
    return sendCommand(
      this.#client,
      this.#settings.subscription,
      command,
      deliveries.map(idOf),
      signal,
    );
  }
}
