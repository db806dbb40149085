import { noop } from "../core/helpers/promises.js";
import type { Acknowledger, Message } from "./message.js";
import type { Receipt, ReceiptHolder } from "./receipt.js";
import { startTime, type Telemetry } from "./telemetry.js";

type AckGroup = [successful: Message[], failed: Message[]];

/** Every message that a pipeline has taken and not settled, and the one place that settles them. */
export class Ledger implements ReceiptHolder<Message> {
  readonly #telemetry: Telemetry;
  readonly counts = { received: 0, successful: 0, failed: 0, released: 0, ackFailures: 0 };
  /** A list through the receipts, because a `Set` would take longer than handling a message. */
  #newest: Receipt<Message> | undefined;
  readonly #acknowledging = new Set<Promise<unknown>>();

  constructor(telemetry: Telemetry) {
    this.#telemetry = telemetry;
  }

  get pending(): number {
    const { received, successful, failed, released } = this.counts;
    return received - successful - failed - released;
  }

  /** Returns false for a message that is settled, or that a pipeline holds already. */
  take(message: Message): boolean {
    const { receipt } = message;
    if (receipt.settled || receipt.ledger) return false;
    receipt.ledger = this;
    receipt.taken = message;
    receipt.older = this.#newest;
    if (this.#newest) this.#newest.newer = receipt;
    this.#newest = receipt;
    this.counts.received++;
    return true;
  }

  /** Acknowledges those not yet settled, in one call for each acknowledger. It never rejects. */
  settle(messages: readonly Message[]): Promise<unknown> {
    return Promise.allSettled(this.#acknowledge(messages));
  }

  settleEarly(message: Message): Promise<void> {
    return Promise.all(this.#acknowledge([message])).then(noop);
  }

  /** Gives up whatever is left, and returns it. */
  release(reason: unknown): Message[] {
    const left: Message[] = [];
    for (let receipt = this.#newest; receipt; receipt = receipt.older) {
      left.push(receipt.taken!.ended("released", reason));
    }
    void this.settle(left.reverse());
    return left;
  }

  /** Resolves once no acknowledger is at work. */
  async idle(): Promise<void> {
    while (this.#acknowledging.size > 0) await Promise.all(this.#acknowledging);
  }

  #acknowledge(messages: readonly Message[]): Promise<void>[] {
    const { counts } = this;
    const groups = new Map<Acknowledger | undefined, AckGroup>();
    let group: AckGroup | undefined;
    let latest: Acknowledger | undefined;
    for (const message of messages) {
      const { receipt, status } = message;
      if (receipt.settled) continue;
      this.#strike(receipt);
      if (!group || receipt.acknowledger !== latest) {
        latest = receipt.acknowledger;
        groups.set(latest, (group = groups.get(latest) ?? [[], []]));
      }
      group[status === "ok" ? 0 : 1].push(message);
      if (status === "ok") counts.successful++;
      else counts[status]++;
    }
    return Array.from(groups, ([acknowledger, outcomes]) => {
      const call = this.#call(acknowledger, outcomes);
      const finished: Promise<unknown> = call
        .catch(noop)
        .then(() => this.#acknowledging.delete(finished));
      this.#acknowledging.add(finished);
      return call;
    });
  }

  async #call(
    acknowledger: Acknowledger | undefined,
    [successful, failed]: AckGroup,
  ): Promise<void> {
    const telemetry = this.#telemetry;
    const start = startTime(telemetry.listeners.ack);
    try {
      const ack = acknowledger && ((): unknown => acknowledger.ack(successful, failed));
      await (telemetry.observer ? telemetry.observer.settle(successful, failed, ack) : ack?.());
    } catch (reason) {
      this.counts.ackFailures += successful.length + failed.length;
      telemetry.report({ stage: "acknowledger", reason, messages: [...successful, ...failed] });
      throw reason;
    }
    if (start !== undefined)
      telemetry.emit("ack", { successful, failed, duration: performance.now() - start });
  }

  #strike(receipt: Receipt<Message>): void {
    const { older, newer } = receipt;
    if (older) older.newer = newer;
    if (newer) newer.older = older;
    else this.#newest = older;
    receipt.older = receipt.newer = receipt.taken = undefined;
    receipt.settled = true;
  }
}
