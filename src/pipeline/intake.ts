import { now } from "../core/helpers/clock.js";
import { HeadgateError } from "../core/helpers/errors.js";
import { DEFAULT_BUFFER_SIZE } from "../core/helpers/limits.js";
import {
  checkDuration,
  checkLimit,
  checkOptionalFunction,
  describe,
  invalidOption,
} from "../core/helpers/options.js";
import type { Source } from "../core/source.js";
import { partitionOf } from "../dispatch/hash.js";
import { merge } from "../operators/combine.js";
import { operate } from "../operators/operate.js";
import { retry } from "../operators/retry.js";
import { channel } from "../sources/channel.js";
import { from } from "../sources/from.js";
import type { TaskRateLimit } from "../tasks/limits/rate-limiter.js";
import { eventRate, type RateRule, rateRules } from "../tasks/limits/rate-rules.js";
import { AdjustableRate } from "./adjustable-rate.js";
import type { RateLimited } from "./handlers.js";
import type { Ledger } from "./ledger.js";
import { Message } from "./message.js";
import type { AnyOptions } from "./options.js";
import { type ProducerOwner, ProducerRelay } from "./producer-relay.js";
import type { Telemetry } from "./telemetry.js";

/** The producers of a pipeline as one source: restarted, paused and limited together. */
export class Intake implements ProducerOwner {
  readonly #options: AnyOptions;
  readonly #ledger: Ledger;
  readonly #telemetry: Telemetry;
  readonly #onEnd: (failure?: { reason: unknown }) => void;
  readonly messages: Source<Message>;
  restarts = 0;
  stopped = false;
  pausedByUser = false;
  /** Until the caller has had the chance to add listeners. */
  #starting = true;
  readonly #relays: ProducerRelay[] = [];
  /** They limit the calls of `handleMessage`. Intake keeps the same pace, so that few messages wait. */
  #rates: readonly RateRule<Message>[] = [];
  #handlers: RateLimited<Message> | undefined;
  #rate: AdjustableRate<Message> | undefined;
  #producing: number;

  /** @param onEnd - Told when every producer has ended, or why intake cannot go on. */
  constructor(
    options: AnyOptions,
    ledger: Ledger,
    telemetry: Telemetry,
    onEnd: (failure?: { reason: unknown }) => void,
  ) {
    this.#options = options;
    this.#ledger = ledger;
    this.#telemetry = telemetry;
    this.#onEnd = onEnd;
    const { source, sources = [], rateLimit } = options;
    if (!Array.isArray(sources)) throw invalidOption("sources", "an array of inputs", sources);
    checkOptionalFunction("transform", options.transform);
    checkOptionalFunction("partitionBy", options.partitionBy);
    this.setRate(rateLimit || undefined);
    const restarting = this.#restartRule();
    const admitting = operate<unknown, Message>((outlet, upstream) => {
      const relay = new ProducerRelay(outlet, upstream, this);
      this.#relays.push(relay);
      return relay;
    });
    const inputs = [...(source === undefined ? [] : [source]), ...sources];
    // Without a producer, one that stays silent keeps the pipeline open for `push`.
    const producers = (inputs.length > 0 ? inputs : [channel()]).map((input, index) =>
      from(input).pipe(restarting(index), admitting),
    );
    this.#producing = producers.length;
    const all = producers.length === 1 ? producers[0] : merge(...producers);
    this.messages = all.pipe(
      operate<Message, Message>((outlet, upstream) => {
        this.#rate = new AdjustableRate(outlet, upstream, eventRate(this.#rates));
        return this.#rate;
      }),
    );
  }

  get paused(): boolean {
    return this.#starting || this.pausedByUser;
  }

  start(): void {
    this.#starting = false;
    this.setPaused(this.pausedByUser);
  }

  setPaused(paused: boolean): void {
    this.pausedByUser = paused;
    for (const relay of this.#relays) relay.update();
  }

  setRate(rate: AnyOptions["rateLimit"]): void {
    this.#rates = rateRules(rate as TaskRateLimit<Message> | undefined);
    this.#handlers?.setRates(this.#rates);
    this.#rate?.setRate(eventRate(this.#rates));
  }

  /** Has the calls of `handleMessage` keep the rate limit, as it is now and as it changes. */
  readonly limit = (handlers: RateLimited<Message>): void => {
    this.#handlers = handlers;
    if (this.#rates.length > 0) handlers.setRates(this.#rates);
  };

  push(messages: readonly Message[]): void {
    if (this.stopped) throw new HeadgateError("CLOSED", "The pipeline has been stopped");
    const stray = messages.findIndex((message) => !(message instanceof Message));
    if (stray >= 0) throw notAMessage(messages[stray]);
    if (this.#ledger.pending + messages.length > DEFAULT_BUFFER_SIZE) {
      throw new HeadgateError(
        "LIMIT_EXCEEDED",
        `push cannot leave more than ${DEFAULT_BUFFER_SIZE} messages pending. Use a channel as a source.`,
      );
    }
    this.#rate!.insert(messages.flatMap((message) => this.#take(message) ?? []));
  }

  stop(reason: unknown): void {
    this.stopped = true;
    for (const relay of this.#relays) relay.stop(reason);
  }

  /** Enters in the ledger whatever the producers had accepted and a stop has not reached. */
  giveUp(): void {
    for (const relay of this.#relays) relay.giveUp();
  }

  admit(event: unknown): Message | undefined {
    const { transform } = this.#options;
    let message = event;
    try {
      if (transform) message = transform(event);
    } catch (reason) {
      this.#telemetry.report({ stage: "transform", reason, messages: [], event });
      return undefined;
    }
    if (message instanceof Message) return this.#take(message);
    this.#onEnd({ reason: notAMessage(message) });
    return undefined;
  }

  producerEnded(failure?: { reason: unknown }): void {
    if (failure || --this.#producing === 0) this.#onEnd(failure);
  }

  #take(message: Message): Message | undefined {
    const { partitionBy } = this.#options;
    if (!this.#ledger.take(message)) return undefined;
    try {
      if (partitionBy)
        message.receipt.keyHash = partitionOf(partitionBy(message as never), 2 ** 30);
      return message;
    } catch (reason) {
      this.#telemetry.noteFailure("partitionBy", reason);
      return message.failed(reason);
    }
  }

  /** All producers draw on one budget of restarts. */
  #restartRule(): (producer: number) => (source: Source<unknown>) => Source<unknown> {
    const { maxRestarts = 3, restartPeriod = 5000, restartDelay = 100 } = this.#options;
    checkLimit("maxRestarts", maxRestarts, 0);
    checkDuration("restartPeriod", restartPeriod, 1);
    const delay = checkDuration("restartDelay", restartDelay);
    let recent: number[] = [];
    const mayRestart = (producer: number, reason: unknown): boolean => {
      recent = recent.filter((time) => now() - time < restartPeriod);
      if (recent.push(now()) > maxRestarts) return false;
      this.restarts++;
      this.#telemetry.emit("restart", { producer, reason });
      return true;
    };
    return (producer) =>
      retry({
        count: Infinity,
        delay,
        resetOnSuccess: true,
        when: (reason) => mayRestart(producer, reason),
      });
  }
}

function notAMessage(value: unknown): HeadgateError {
  const problem = `A pipeline takes messages, got ${describe(value)}. Wrap raw events with transform and createMessage.`;
  return new HeadgateError("INVALID_INPUT", problem);
}
