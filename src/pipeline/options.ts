import type { OptionNames } from "../core/helpers/option-names.js";
import type { Awaitable } from "../core/helpers/promises.js";
import { RETRY_RULE_OPTIONS } from "../core/helpers/retry-rule.js";
import type { Input } from "../core/input.js";
import type { WorkContext } from "../core/protocol/contract.js";
import type { BatchOptions } from "../operators/batcher.js";
import type { RetryOptions } from "../operators/retry.js";
import type { ConcurrencyLimiter } from "../tasks/limits/concurrency-limiter.js";
import { TASK_RATE_OPTIONS, type TaskRateLimits } from "../tasks/limits/rate-limiter.js";
import type { MetadataAfter, Returning, Unchanged, Unhandled } from "./inference.js";
import type { Message, Metadata } from "./message.js";

/** Given to every handler. Its `signal` aborts at a timeout, and when a shutdown runs out of time. */
export interface HandlerContext<C = undefined> extends WorkContext {
  /** The pipeline's `context` option. */
  readonly context: C;
}

/** Describes a batch to its handler. */
export interface BatchInfo {
  batcher: string;
  batchKey: unknown;
  /** With `partitionBy`, the one of the batcher's `concurrency` lanes that it belongs to. */
  partition: number | undefined;
  size: number;
  /** Why it closed. Weight counts as size, and stopping as a flush. */
  trigger: "size" | "timeout" | "flush";
}

/** Retries of a handler that throws or times out. `when` tells temporary errors from permanent ones. */
export type HandlerRetryOptions = Omit<RetryOptions, "resetOnSuccess">;

/** How messages are handled one by one. */
export interface ProcessorOptions {
  /**
   * How many messages are handled at once, or slots that are shared with other streams. With shared
   * slots, the read-ahead is sized by their limit at the start, or by 8 if that is 0 or `Infinity`.
   * @defaultValue 8
   */
  concurrency?: number | ConcurrencyLimiter;
  /**
   * How many messages are read ahead for each processor. Each batcher, and the step that
   * acknowledges, reads as far ahead as all the processors together.
   * @defaultValue 10
   */
  maxDemand?: number;
  /**
   * More are read once that number falls to this.
   * @defaultValue half of `maxDemand`
   */
  minDemand?: number;
  /**
   * Milliseconds for each call of `prepareMessages` or `handleMessage`, after which it fails with a
   * `TimeoutError`.
   * @defaultValue no timeout
   */
  timeout?: number;
}

/** One named batcher, for messages of type `Item`. */
export interface BatcherOptions<Item, C = undefined> extends BatchOptions<Item> {
  /**
   * The most messages in a batch. Once the open batches of all keys hold more than 10,000 messages,
   * or than this if it is larger, an old one closes early.
   * @defaultValue 100, and 10,000 when there is a `weight`
   */
  size?: number;
  /**
   * Milliseconds from a batch's first message until it closes.
   * @defaultValue 1000
   */
  timeout?: number;
  /**
   * How many batches are handled at once, or slots that are shared with other streams. A batch keeps
   * its slot through its retries, until it is acknowledged. The batcher stops reading once this many
   * closed batches wait. Shared slots count as their limit at the start, or as 8 if that is 0 or
   * `Infinity`.
   *
   * Batches with the same batch key never run at the same time. They run in order, unless
   * `partitionBy` puts them in different partitions.
   * @defaultValue 1
   */
  concurrency?: number | ConcurrencyLimiter;
  /**
   * Milliseconds for each call of `handleBatch`, after which it fails with a `TimeoutError`.
   * @defaultValue no timeout
   */
  handlerTimeout?: number;
  /**
   * Handles a batch. A throw fails all of it. To fail or change single messages, return them in an
   * array: the others, and all of them for any other result, stay as they were.
   */
  handleBatch: (messages: Item[], context: HandlerContext<C> & BatchInfo) => unknown;
}

/**
 * Options for `startPipeline`. `T` is the data that comes in, `P` the data after `prepareMessages`,
 * and `U` that after `handleMessage`. `Prepared` and `Handled` are what those two return.
 */
export interface PipelineOptions<
  T,
  P,
  U,
  M extends object,
  A,
  Names extends string,
  C,
  Prepared = unknown,
  Handled = unknown,
> {
  /** Passed to every handler. */
  context?: C;
  /** The concurrency, read-ahead and timeout of `handleMessage`. */
  processors?: ProcessorOptions;
  /**
   * Messages with the same key stay in order, through processors and batchers. Keys are compared by
   * a hash of their content. A throw fails the message.
   *
   * Besides the read-ahead, 1000 messages may wait for busy keys before the producers pause. That
   * limit is `concurrency` × `maxDemand` instead if this is larger, or if `maxDemand` is set.
   */
  partitionBy?: (message: Message<T, M, A, never>) => unknown;
  /**
   * Sees the messages that are ready before they are handled, to load what they need at once. It gets
   * one group at a time, which may mix keys.
   */
  prepareMessages?: ((
    messages: Message<T, M, A, never>[],
    context: HandlerContext<C>,
  ) => Awaitable<readonly Message<P, M, A, never>[] | void>) &
    Returning<Prepared>;
  /**
   * Handles one message. A throw fails it, and returning nothing leaves it as it was. If it returns
   * new data only some of the time, the `default` batcher gets a union of the old and new types.
   */
  handleMessage?: ((
    message: Message<P | NoInfer<Unchanged<Prepared, T>>, MetadataAfter<Prepared, M>, A, never>,
    context: HandlerContext<C>,
  ) => Awaitable<Message<U, M, A, NoInfer<Names>> | void>) &
    Returning<Handled>;
  /** With batchers, each message must name one, or goes to the one called `default`. */
  batchers?: {
    [Name in Names]: BatcherOptions<
      Message<
        NoInfer<U | (Name extends "default" ? Unhandled<T, P, Prepared, Handled> : never)>,
        MetadataAfter<Handled, MetadataAfter<Prepared, M>>,
        A
      >,
      C
    >;
  };
  /**
   * Sees failed messages before they are acknowledged, for dead-lettering. It may return them with
   * another action, but they stay failed. Their data is that of the step that failed.
   *
   * Without it, the first error that nothing else hears of gives a `CALLBACK_FAILED` warning.
   * `headgate/otel` and a listener for `ack` hear of every step, a listener for `message` hears of
   * `handleMessage`, and one for `batch` of `handleBatch`. `message.failed` gives no warning.
   */
  handleFailed?: (
    messages: Message<NoInfer<T | P | U>, M, A>[],
    context: HandlerContext<C>,
  ) => unknown;
  /**
   * Retries `prepareMessages`, `handleMessage` and `handleBatch`. A message keeps its processor
   * while it waits for a retry, unless a rate limit has keys.
   * @defaultValue no retries
   */
  retry?: HandlerRetryOptions;
  /**
   * Limits the calls of `handleMessage`, retries included, or without that handler the messages that
   * go on to the batchers. Calls of `prepareMessages` and `handleBatch` do not count. The producers
   * are read no faster, unless the limit has a `weight` or a `key`.
   * @defaultValue no limit
   */
  rateLimit?: TaskRateLimits<
    Message<NoInfer<P | Unchanged<Prepared, T>>, NoInfer<M>, NoInfer<A>, never>
  >;
  /**
   * How often failed producers are restarted within `restartPeriod`, before the pipeline gives up.
   * @defaultValue 3
   */
  maxRestarts?: number;
  /**
   * The milliseconds within which `maxRestarts` are counted.
   * @defaultValue 5000
   */
  restartPeriod?: number;
  /**
   * Milliseconds before a restart. It doubles with each failure in a row.
   * @defaultValue 100
   */
  restartDelay?: number;
  /**
   * Milliseconds that a stop may take, before handlers are aborted and their messages released.
   * Acknowledgers then get five more seconds.
   * @defaultValue 30,000
   */
  shutdownTimeout?: number;
  /**
   * Milliseconds for which `done` waits for handlers that were aborted or timed out, and are still
   * running.
   * @defaultValue 0
   */
  gracePeriod?: number;
  /** Calls `stop()` when it aborts. */
  signal?: AbortSignal;
}

/** The producers of a pipeline. Without any, it takes what `push` sends until it is stopped. */
export interface Producers<E> {
  /** The producer, which is an input of messages, or of raw events for `transform`. */
  source?: Input<E>;
  /** Several producers, which are read at the same time. */
  sources?: readonly Input<E>[];
}

/** The options with their types erased, as the inside of a pipeline sees them. */
export type AnyOptions = PipelineOptions<
  unknown,
  unknown,
  unknown,
  Metadata,
  unknown,
  string,
  unknown
> &
  Producers<unknown> & { transform?: (event: unknown) => unknown };

export const PIPELINE_OPTIONS = {
  source: true,
  sources: true,
  transform: true,
  context: true,
  processors: { concurrency: true, maxDemand: true, minDemand: true, timeout: true },
  partitionBy: true,
  prepareMessages: true,
  handleMessage: true,
  batchers: true,
  handleFailed: true,
  retry: RETRY_RULE_OPTIONS,
  rateLimit: TASK_RATE_OPTIONS,
  maxRestarts: true,
  restartPeriod: true,
  restartDelay: true,
  shutdownTimeout: true,
  gracePeriod: true,
  signal: true,
} satisfies OptionNames<AnyOptions>;
