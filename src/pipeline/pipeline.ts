/// <reference lib="esnext.disposable" preserve="true" />
import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { TASK_RATE_OPTIONS, type TaskRateLimits } from "../tasks/limits/rate-limiter.js";
import type { Message, Metadata } from "./message.js";
import { OBSERVED } from "./observer.js";
import {
  type AnyOptions,
  PIPELINE_OPTIONS,
  type PipelineOptions,
  type Producers,
} from "./options.js";
import { Supervisor } from "./supervisor.js";
import type { PipelineEvents } from "./telemetry.js";

/** A snapshot of a pipeline. The counts are of messages, since it started. */
export interface PipelineStats {
  status: "running" | "paused" | "stopping" | "stopped";
  received: number;
  /** Received and not yet settled. */
  pending: number;
  successful: number;
  failed: number;
  /** Given up at `shutdownTimeout`. */
  released: number;
  /** Settled, but refused by their acknowledger. */
  ackFailures: number;
  /** How often a producer has been restarted. */
  restarts: number;
}

/** A running pipeline of data `T`. See {@link startPipeline}. */
export interface Pipeline<T = unknown> extends AsyncDisposable {
  /** Resolves once every message is settled. It rejects if a producer runs out of restarts. */
  readonly done: Promise<void>;
  /**
   * Ends intake, finishes the messages taken, flushes batches, and returns `done`. What a `channel` or
   * an Observable's buffer has already accepted is finished too, even during a `pause`.
   *
   * @example
   * ```ts
   * import { channel } from "headgate";
   * import { type Message, startPipeline } from "headgate/pipeline";
   *
   * const pipeline = startPipeline({ source: channel<Message>(), handleMessage() {} });
   * await pipeline.stop();
   * console.log(pipeline.stats().status); // => stopped
   * ```
   */
  stop(): Promise<void>;
  /**
   * Stops reading the producers until `resume`. Messages already read are still handled.
   *
   * @example
   * ```ts
   * import { createMessage, startPipeline } from "headgate/pipeline";
   *
   * const pipeline = startPipeline({ source: [createMessage("job")], handleMessage() {} });
   * pipeline.pause();
   * await pipeline.stop();
   * console.log(pipeline.stats().received); // => 0
   * ```
   */
  pause(): void;
  /**
   * Ends a `pause`.
   *
   * @example
   * ```ts
   * import { createMessage, startPipeline } from "headgate/pipeline";
   *
   * const pipeline = startPipeline({ source: [createMessage("job")], handleMessage() {} });
   * pipeline.pause();
   * setTimeout(() => pipeline.resume(), 10);
   * await pipeline.done;
   * console.log(pipeline.stats().successful); // => 1
   * ```
   */
  resume(): void;
  /**
   * Replaces the `rateLimit` from now on, also for the messages that wait, or lifts it.
   *
   * @example
   * ```ts
   * import { createMessage, startPipeline } from "headgate/pipeline";
   *
   * const pipeline = startPipeline({
   *   source: [createMessage(1), createMessage(2)],
   *   rateLimit: { limit: 1, interval: 60_000 },
   *   handleMessage() {},
   * });
   * pipeline.setRateLimit(undefined);
   * await pipeline.done;
   * console.log(pipeline.stats().successful); // => 2
   * ```
   */
  setRateLimit(rate: TaskRateLimits<Message<T>> | undefined): void;
  /**
   * Sends messages in beside the producers', without waiting. For many, use a `channel` as a source.
   *
   * @example
   * ```ts
   * import { channel } from "headgate";
   * import { createMessage, type Message, startPipeline } from "headgate/pipeline";
   *
   * const pipeline = startPipeline({
   *   source: channel<Message<string>>(),
   *   handleMessage: ({ data }) => console.log(data),
   * });
   * pipeline.push([createMessage("extra")]);
   * await pipeline.stop(); // => extra
   * ```
   */
  push(messages: readonly Message<T, object>[]): void;
  /**
   * Adds a listener, and returns the function that removes it.
   *
   * @example
   * ```ts
   * import { createMessage, startPipeline } from "headgate/pipeline";
   *
   * const pipeline = startPipeline({ source: [createMessage("job")], handleMessage() {} });
   * pipeline.on("ack", ({ successful }) => console.log(successful.length)); // => 1
   * ```
   */
  on<Name extends keyof PipelineEvents>(
    name: Name,
    listener: (event: PipelineEvents[Name]) => void,
  ): () => void;
  /**
   * The status and the counts so far.
   *
   * @example
   * ```ts
   * import { createMessage, startPipeline } from "headgate/pipeline";
   *
   * const pipeline = startPipeline({
   *   source: [createMessage("job")],
   *   handleMessage: (message) => message.failed("refused"),
   * });
   * await pipeline.done;
   * console.log(pipeline.stats().failed); // => 1
   * ```
   */
  stats(): PipelineStats;
}

/**
 * Runs messages through processors and batchers, and settles each exactly once, as successful or
 * failed. It ends when its producers have, or when it is stopped.
 *
 * @example
 * ```ts
 * import { createMessage, startPipeline } from "headgate/pipeline";
 *
 * const pipeline = startPipeline({
 *   source: ["1", "2", "three"],
 *   transform: (text) => createMessage(text),
 *   handleMessage: (message) => message.withData(BigInt(message.data)).withBatcher("store"),
 *   batchers: {
 *     store: { size: 100, handleBatch: (messages) => console.log(messages.map(({ data }) => data)) },
 *   },
 *   handleFailed() {}, // Without it, "three" also gives a warning.
 * });
 * await pipeline.done; // => [ 1n, 2n ]
 * console.log(pipeline.stats().failed); // => 1
 * ```
 */
export function startPipeline<
  E,
  T,
  P = T,
  U = P,
  M extends object = Metadata,
  A = unknown,
  Names extends string = never,
  C = undefined,
  Prepared = unknown,
  Handled = unknown,
>(
  options: Producers<E> & {
    /** Makes a message of each raw event. A throw is reported as an `error`, and skips the event. */
    transform: (event: E) => Message<T, M, A>;
  } & PipelineOptions<T, P, U, M, A, Names, C, Prepared, Handled>,
): Pipeline<T>;
export function startPipeline<
  T,
  P = T,
  U = P,
  M extends object = Metadata,
  A = unknown,
  Names extends string = never,
  C = undefined,
  Prepared = unknown,
  Handled = unknown,
>(
  options: Producers<Message<T, M, A>> &
    PipelineOptions<T, P, U, M, A, Names, C, Prepared, Handled>,
): Pipeline<T>;
export function startPipeline(options: object): Pipeline {
  warnOfUnknownOptions("startPipeline", options as AnyOptions, PIPELINE_OPTIONS);
  const supervisor = new Supervisor(options as AnyOptions);
  const { intake, ledger, telemetry, done } = supervisor;
  const stop = (): Promise<void> => supervisor.stop();
  return {
    [OBSERVED]: telemetry,
    done,
    stop,
    // Node gained the symbol in 20.4, under this name.
    [(Symbol.asyncDispose ?? Symbol.for("nodejs.asyncDispose")) as typeof Symbol.asyncDispose]:
      stop,
    pause: () => intake.setPaused(true),
    resume: () => intake.setPaused(false),
    setRateLimit(rate: AnyOptions["rateLimit"]) {
      warnOfUnknownOptions("pipeline.setRateLimit", rate, TASK_RATE_OPTIONS);
      intake.setRate(rate);
    },
    push: (messages) => intake.push(messages as readonly Message[]),
    on: (name, listener) => telemetry.on(name, listener),
    stats: () => ({
      status: supervisor.status,
      ...ledger.counts,
      pending: ledger.pending,
      restarts: intake.restarts,
    }),
  } as Pipeline;
}
