import { warn } from "../../core/diagnostics/warnings.js";
import { noop } from "../../core/helpers/promises.js";
import type { Broker, Outcome, SettleContext } from "../../pipeline/leases/broker.js";
import { answer, checkAction, type JetStreamAction } from "./actions.js";
import type { JetStreamConsumer, JetStreamDelivery } from "./client.js";
import { explain, isPassing } from "./faults.js";
import { allowAnswer } from "./internals.js";
import {
  checkLimits,
  DEFAULT_ACK_WAIT,
  leaseTimeOf,
  MIN_FETCH_TIMEOUT,
  nakDelay,
} from "./limits.js";
import { briefly, Pull } from "./pull.js";
import { ConsumerWatch, type WatchSettings } from "./watch.js";

/** What JetStream tells about a message. */
export type JetStreamMetadata = {
  readonly subject: string;
  /** Every value of each header, by its case-sensitive name. */
  readonly headers: Readonly<Record<string, readonly string[] | undefined>>;
  readonly stream: string;
  /** Its position in the stream, the same on every delivery. */
  readonly sequence: number;
};

interface NatsSettings extends WatchSettings {
  readonly onSuccess: JetStreamAction;
  readonly onFailure: JetStreamAction;
  readonly fetchTimeout: number;
}

type JetStreamOutcome = Outcome<JetStreamDelivery, JetStreamAction>;

export class JetStreamBroker implements Broker<
  JetStreamDelivery,
  Uint8Array,
  JetStreamMetadata,
  JetStreamAction
> {
  readonly #consumer: JetStreamConsumer;
  readonly #settings: NatsSettings;
  readonly isTransient = isPassing;
  readonly longPoll: number;
  readonly #watch: ConsumerWatch;
  #pull: Pull | undefined;
  #isWindingDown = false;
  #stopping: Promise<void> | undefined;

  constructor(consumer: JetStreamConsumer, settings: NatsSettings) {
    this.#consumer = consumer;
    this.#settings = settings;
    this.longPoll = settings.fetchTimeout;
    this.#watch = new ConsumerWatch(consumer, settings);
  }

  /** Every delivery comes after the first reading of the consumer's limits. */
  get leaseTime(): number {
    const { limits } = this.#watch;
    return limits ? leaseTimeOf(limits) : DEFAULT_ACK_WAIT;
  }

  async *fetch(
    count: number,
    { signal }: { signal: AbortSignal },
  ): AsyncGenerator<JetStreamDelivery> {
    try {
      const { maxBatch, maxExpires, maxDeliver } = checkLimits(await this.#watch.current());
      if (signal.aborted || this.#isWindingDown) return;
      // A stop waits this fetch out if no message can come again, so it is short.
      const timeout = maxDeliver === 1 ? MIN_FETCH_TIMEOUT : this.#settings.fetchTimeout;
      const messages = await this.#consumer.fetch({
        max_messages: Math.min(count, maxBatch),
        expires: Math.min(timeout, maxExpires),
      });
      const pull = (this.#pull = new Pull(this.#consumer, messages));
      const stop = (): void => this.#stopPull(pull);
      if (signal.aborted) stop();
      else if (this.#isWindingDown) void this.#finish(pull);
      signal.addEventListener("abort", stop);
      try {
        yield* pull.read();
      } finally {
        signal.removeEventListener("abort", stop);
        if (this.#pull === pull) this.#pull = undefined;
      }
    } catch (reason) {
      const fault = explain(reason);
      throw isPassing(fault) && !signal.aborted ? ((await this.#diagnose()) ?? fault) : fault;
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
    outcomes: readonly JetStreamOutcome[],
    { retry, refuse }: SettleContext<JetStreamDelivery, JetStreamAction>,
  ): Promise<void> {
    // A nak sent earlier would bring the message back to the pull that is being stopped.
    await this.#stopping;
    this.#warnOfLastDeliveries(outcomes);
    // One round trip, begun after the whole batch is written, confirms every nak and term in it.
    let flushing: Promise<unknown> | undefined;
    const flush = (): Promise<unknown> =>
      (flushing ??= Promise.resolve().then(() => this.#consumer.info()));
    const passing: JetStreamOutcome[] = [];
    const permanent: JetStreamOutcome[] = [];
    let reason: unknown;
    await Promise.all(
      outcomes.map(async (outcome) => {
        try {
          await answer(outcome.delivery, this.#actionFor(outcome), flush);
        } catch (error) {
          allowAnswer(outcome.delivery);
          const fault = explain(error);
          if (permanent.length === 0) reason = fault;
          (isPassing(fault) ? passing : permanent).push(outcome);
        }
      }),
    );
    const fatal = passing.length > 0 && (await this.#diagnose());
    for (const outcome of passing) (fatal ? refuse : retry)(outcome, fatal || reason);
    for (const outcome of permanent) refuse(outcome, fatal || reason);
  }

  /** Under `max_deliver`, releasing a message uses up a delivery, and perhaps its last. */
  windDown(): boolean {
    if ((this.#watch.limits?.maxDeliver ?? Infinity) === Infinity) return false;
    if (this.#pull && !this.#isWindingDown) void this.#finish(this.#pull);
    this.#isWindingDown = true;
    return true;
  }

  stop(): void {
    this.#watch.close();
  }

  /** A message that is sent as the pull is left uses up a delivery, so an only one is not risked. */
  async #finish(pull: Pull): Promise<void> {
    if (this.#watch.limits?.maxDeliver === 1) await briefly(pull.ended, 2 * MIN_FETCH_TIMEOUT);
    if (this.#pull === pull) this.#stopPull(pull);
  }

  #stopPull(pull: Pull): void {
    this.#stopping = pull.stop();
  }

  #actionFor({ delivery, status, action: own }: JetStreamOutcome): JetStreamAction {
    if (status === "released") return "nak";
    const { onSuccess, onFailure } = this.#settings;
    const usual = status === "ok" ? onSuccess : onFailure;
    const action = own === undefined ? usual : checkAction("action", own);
    if (typeof action === "string") return action;
    return { nak: nakDelay(this.#watch.limits!, delivery.info.deliveryCount, action.nak) };
  }

  #warnOfLastDeliveries(outcomes: readonly JetStreamOutcome[]): void {
    const { maxDeliver } = this.#watch.limits!;
    const lost = outcomes.find(
      ({ status, delivery }) => status === "released" && delivery.info.deliveryCount >= maxDeliver,
    );
    if (!lost) return;
    warn(
      "EVENTS_LOST",
      `Unhandled messages of the JetStream stream "${lost.delivery.info.stream}" were released at the consumer's max_deliver of ${maxDeliver}, and will not come again. Raise max_deliver, or read them in a pipeline and let its stop() finish.`,
    );
  }

  /**
   * A deleted consumer is as silent as one without a leader, and a refused fetch can mean that its
   * limits were lowered. Returns the fault if it is permanent.
   */
  async #diagnose(): Promise<unknown> {
    const fault = await briefly(this.#watch.read().then(noop, explain));
    return isPassing(fault) ? undefined : fault;
  }
}
