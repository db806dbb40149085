/**
 * The demand engine: sources, operators, hubs, sinks and adapters for Web Streams and Node streams.
 *
 * @module headgate
 */

export type { BackoffOptions } from "./core/helpers/backoff.js";
export type { DemandOptions } from "./core/buffers/demand.js";
export { BufferOverflowError, HeadgateError } from "./core/helpers/errors.js";
export { HttpStatusError } from "./core/helpers/http-status-error.js";
export { TimeoutError } from "./core/helpers/timeout-error.js";
export type {
  EventOf,
  Input,
  ObservableLike,
  ReadableStreamLike,
  ResponseLike,
} from "./core/input.js";
export { type MeterReading, meters } from "./core/diagnostics/meter.js";
export type { BufferOptions } from "./core/buffers/overflow.js";
export type { Awaitable } from "./core/helpers/promises.js";
export type {
  SinkOptions,
  Subscriber,
  Subscription,
  WorkContext,
} from "./core/protocol/contract.js";
export type { RetryRuleOptions } from "./core/helpers/retry-rule.js";
export { type Operator, Source } from "./core/source.js";
export { onWarning, type Warning } from "./core/diagnostics/warnings.js";

export { type Channel, channel, type ChannelOptions } from "./sources/channel.js";
export {
  type EventEmitterLike,
  type EventTargetLike,
  fromEmitter,
  type FromEmitterOptions,
} from "./sources/emitter.js";
export { from, type FromOptions } from "./sources/from.js";
export { type Page, paginate, type PaginateOptions } from "./sources/paginate.js";
export { poll, type PollOptions } from "./sources/poll.js";
export { type Produce, producer, type ProducerOptions } from "./sources/producer.js";
export { resource, type ResourceOptions } from "./sources/resource.js";

export { batch } from "./operators/batch.js";
export type { BatchOptions } from "./operators/batcher.js";
export { catchError } from "./operators/catch-error.js";
export { concat, merge } from "./operators/combine.js";
export { defer } from "./operators/defer.js";
export { distinctUntilChanged } from "./operators/distinct-until-changed.js";
export { filter } from "./operators/filter.js";
export { finalize } from "./operators/finalize.js";
export { flatMap, type FlatMapOptions } from "./operators/flat-map.js";
export { idleTimeout } from "./operators/idle-timeout.js";
export { map, scan, tap } from "./operators/map.js";
export { mergeSorted } from "./operators/merge-sorted.js";
export { meter } from "./operators/meter.js";
export { prefetch } from "./operators/prefetch.js";
export { rateLimit, type RateLimitOptions } from "./operators/rate-limit.js";
export { retry, type RetryOptions } from "./operators/retry.js";
export { skip, skipWhile } from "./operators/skip.js";
export { stage, type StageOptions, type StageOutput } from "./operators/stage.js";
export { take, takeWhile } from "./operators/take.js";
export { takeUntil } from "./operators/take-until.js";
export { zip } from "./operators/zip.js";

export { asyncMap, asyncStream, type TaskResult } from "./tasks/async-map.js";
export type { AsyncMapOptions, BacklogOptions } from "./tasks/task-limits.js";
export {
  createRateLimiter,
  type RateLimiter,
  type RateLimiterOptions,
  type TaskRateLimit,
  type TaskRateLimits,
} from "./tasks/limits/rate-limiter.js";
export {
  type ConcurrencyLimiter,
  createConcurrencyLimiter,
} from "./tasks/limits/concurrency-limiter.js";
export { asyncExpand, type AsyncExpandOptions } from "./tasks/async-expand.js";
export type { ExpandContext } from "./tasks/expansion.js";

export { reduce, run, toArray } from "./sinks/collect.js";
export {
  consume,
  type ConsumeContext,
  type ConsumeOptions,
  type ConsumeResult,
} from "./sinks/consume.js";
export { forEach } from "./sinks/for-each.js";

export * from "./dispatch/index.js";
export * from "./operators/text/index.js";
export * from "./web/index.js";
