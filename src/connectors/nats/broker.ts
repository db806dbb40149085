import { invalidOption } from "../../core/options.js";
import type { Broker, Outcome, Unsettled } from "../leases/broker.js";
import { answer, checkAction, type JetStreamAction } from "./actions.js";
import type { JetStreamConsumer, JetStreamDelivery } from "./client.js";
import { explain, isPassing } from "./faults.js";
import { briefly, Pull } from "./pull.js";

/** What JetStream tells about a message. */
export type JetStreamMetadata = {
  readonly subject: string;
  /** Every value of each header, by its case-sensitive name. */
  readonly headers: Readonly<Record<string, readonly string[] | undefined>>;
  readonly stream: string;
  /** Its position in the stream, the same on every delivery. */
  readonly sequence: number;
};

interface Settings {
  readonly onSuccess: JetStreamAction;
  readonly onFailure: JetStreamAction;
  readonly fetchTimeout: number;
  readonly setLeaseTime: (leaseTime: number) => void;
}

type Result = Outcome<JetStreamDelivery, JetStreamAction>;

export const MIN_FETCH_TIMEOUT = 1000;
const NANOS_PER_MILLI = 1e6;

export class JetStreamBroker implements Broker<
  JetStreamDelivery,
  Uint8Array,
  JetStreamMetadata,
  JetStreamAction
> {
  readonly isPassing = isPassing;
  private limits: { batch: number; expires: number } | undefined;
  private stopping: Promise<void> | undefined;

  constructor(
    private readonly consumer: JetStreamConsumer,
    private readonly settings: Settings,
  ) {}

  async fetch(
    count: number,
    deliver: (deliveries: readonly JetStreamDelivery[]) => void,
    signal: AbortSignal,
  ): Promise<void> {
    try {
      const { batch, expires } = (this.limits ??= await this.readConfig());
      if (signal.aborted) return;
      const messages = await this.consumer.fetch({ max_messages: Math.min(count, batch), expires });
      const pull = new Pull(this.consumer, messages);
      const stop = (): void => void (this.stopping = pull.stop());
      if (signal.aborted) stop();
      signal.addEventListener("abort", stop);
      await pull.read(deliver).finally(() => signal.removeEventListener("abort", stop));
    } catch (reason) {
      const fault = explain(reason);
      throw isPassing(fault) && !signal.aborted ? ((await this.diagnose()) ?? fault) : fault;
    }
  }

  describe({ data, subject, headers = [], info }: JetStreamDelivery): {
    data: Uint8Array;
    metadata: JetStreamMetadata;
    attempt: number;
  } {
    const { stream, streamSequence: sequence, deliveryCount: attempt } = info;
    const metadata = { subject, headers: Object.fromEntries(headers), stream, sequence };
    return { data, metadata, attempt };
  }

  async extend(deliveries: readonly JetStreamDelivery[]): Promise<void> {
    try {
      for (const delivery of deliveries) delivery.working();
    } catch (reason) {
      throw explain(reason);
    }
  }

  async settle(
    outcomes: readonly Result[],
  ): Promise<Unsettled<JetStreamDelivery, JetStreamAction> | void> {
    // A nak sent earlier would bring the message back to the pull that is being stopped.
    await this.stopping;
    // One round trip, begun after the whole batch is written, confirms every nak and term in it.
    let flushing: Promise<unknown> | undefined;
    const flush = (): Promise<unknown> =>
      (flushing ??= Promise.resolve().then(() => this.consumer.info()));
    const passing: Result[] = [];
    const permanent: Result[] = [];
    let reason: unknown;
    await Promise.all(
      outcomes.map(async (outcome) => {
        try {
          await answer(outcome.delivery, this.actionFor(outcome), flush);
        } catch (error) {
          const fault = explain(error);
          if (permanent.length === 0) reason = fault;
          (isPassing(fault) ? passing : permanent).push(outcome);
        }
      }),
    );
    if (passing.length + permanent.length === 0) return;
    const fatal = passing.length > 0 && (await this.diagnose());
    return fatal
      ? { passing: [], permanent: [...permanent, ...passing], reason: fatal }
      : { passing, permanent, reason };
  }

  private actionFor({ status, action }: Result): JetStreamAction {
    if (status === "released") return "nak";
    if (action !== undefined) return checkAction("action", action);
    return status === "ok" ? this.settings.onSuccess : this.settings.onFailure;
  }

  private async readConfig(): Promise<{ batch: number; expires: number }> {
    const { config } = await this.consumer.info();
    // Under "all", acknowledging one message would drop earlier ones that are still in progress.
    if (config.ack_policy !== "explicit") {
      throw invalidOption("The consumer's ack_policy", `"explicit"`, config.ack_policy);
    }
    const ackWait = Math.min(config.ack_wait || 30e9, ...(config.backoff ?? []));
    this.settings.setLeaseTime(ackWait / NANOS_PER_MILLI);
    const maxExpires = Math.floor((config.max_expires || Infinity) / NANOS_PER_MILLI);
    if (maxExpires < MIN_FETCH_TIMEOUT) {
      const range = `at least ${MIN_FETCH_TIMEOUT} milliseconds`;
      throw invalidOption("The consumer's max_expires", range, maxExpires);
    }
    const expires = Math.min(this.settings.fetchTimeout, maxExpires);
    return { batch: config.max_batch || Infinity, expires };
  }

  /** A deleted consumer is as silent as one without a leader. Returns the fault if it is permanent. */
  private async diagnose(): Promise<unknown> {
    const fault = await briefly(this.consumer.info().then(() => undefined, explain));
    return isPassing(fault) ? undefined : fault;
  }
}
