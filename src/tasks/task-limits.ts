import { type ByteLimit, byteLimit, DEFAULT_BYTE_LIMIT } from "../core/buffers/byte-limit.js";
import { DEFAULT_MAX_DEMAND } from "../core/helpers/limits.js";
import type { OptionNames } from "../core/helpers/option-names.js";
import {
  checkBoolean,
  checkLimit,
  checkOptionalFunction,
  checkOptions,
  checkTimeout,
} from "../core/helpers/options.js";
import {
  RETRY_RULE_OPTIONS,
  RetryRule,
  type RetryRuleOptions,
} from "../core/helpers/retry-rule.js";
import type { BacklogLimit } from "./backlog.js";
import { checkGracePeriod } from "./grace.js";
import type { KeyRule } from "./key-turns.js";
import type { ConcurrencyLimiter } from "./limits/concurrency-limiter.js";
import { TASK_RATE_OPTIONS, type TaskRateLimits } from "./limits/rate-limiter.js";
import { type RateRule, rateRules } from "./limits/rate-rules.js";
import type { SlotPool } from "./limits/slot-pool.js";

/** How many events may wait for busy keys, before the source pauses. */
export interface BacklogOptions<Event = unknown> {
  /**
   * The most events that may wait.
   * @defaultValue 1000
   */
  size?: number;
  /**
   * The size of a string or an object is estimated.
   * @defaultValue 1 MiB of byte chunks, or 16 MiB of other events
   */
  maxBytes?: number;
  /** The size of an event in bytes, in place of the estimate. */
  sizeOf?: (event: Event) => number;
}

/** Options for {@link asyncMap} and {@link asyncStream}. */
export interface AsyncMapOptions<Result = unknown, Event = unknown> {
  /**
   * The most tasks that run at once, or slots that are shared with other streams.
   * @defaultValue 8
   */
  concurrency?: number | ConcurrencyLimiter;
  /**
   * Whether results keep the order of their inputs, or come as they finish.
   * @defaultValue true
   */
  ordered?: boolean;
  /**
   * How far tasks may get ahead of a slow one: at most `concurrency + window` are running or have a
   * result that waits.
   * @defaultValue 4 × `concurrency`, and at least 1000 with a `key` or a rate limit for each key
   */
  window?: number;
  /**
   * No task starts while the results that wait add up to this many bytes. The size of a string or an
   * object is estimated.
   * @defaultValue 1 MiB of byte chunks, or 16 MiB of other results
   */
  maxBytes?: number;
  /** The size of a task's result in bytes, in place of the estimate. */
  sizeOf?: (result: Result) => number;
  /**
   * Milliseconds from an attempt's start until its `signal` aborts and it fails with a `TimeoutError`.
   * @defaultValue no timeout
   */
  timeout?: number;
  /**
   * Tasks with the same key start in the order of their events, `perKey` at a time. Arrays match by
   * content, and other keys as in a `Map`. A throw fails that event's task.
   */
  key?: (event: Event) => unknown;
  /**
   * The most tasks of one key that run at once.
   * @defaultValue 1
   */
  perKey?: number;
  /** The limit on events that wait for busy keys, or for the rate limits of their keys. */
  backlog?: BacklogOptions<Event>;
  /**
   * Runs a failed task again. While it waits, later events of its key wait, and it keeps its slot unless
   * a rate limit has keys.
   * @defaultValue no retries
   */
  retry?: RetryRuleOptions;
  /**
   * Limits how often tasks start. Each retry counts as a start. With several limits, an attempt starts
   * when all allow it, and spends none while it waits.
   * @defaultValue no limit
   */
  rateLimit?: TaskRateLimits<Event>;
  /**
   * Milliseconds for which the end of the stream waits for tasks that were aborted or timed out, and
   * are still running.
   * @defaultValue 0
   */
  gracePeriod?: number;
}

export const ASYNC_MAP_OPTIONS = {
  concurrency: true,
  ordered: true,
  window: true,
  maxBytes: true,
  sizeOf: true,
  timeout: true,
  key: true,
  perKey: true,
  backlog: { size: true, maxBytes: true, sizeOf: true },
  retry: RETRY_RULE_OPTIONS,
  rateLimit: TASK_RATE_OPTIONS,
  gracePeriod: true,
} satisfies OptionNames<AsyncMapOptions>;

/** Checked {@link AsyncMapOptions}. */
export interface TaskLimits<Result, Event = unknown> {
  readonly concurrency: number | SlotPool;
  readonly ordered: boolean;
  /** The window for a concurrency, which a limiter may change. */
  readonly window: (concurrency: number) => number;
  readonly bytes: ByteLimit<Result>;
  readonly timeout: number | undefined;
  readonly keys: KeyRule<Event> | undefined;
  readonly backlog: BacklogLimit<Event>;
  readonly retry: RetryRule | undefined;
  readonly rates: readonly RateRule<Event>[];
  readonly gracePeriod: number;
}

export function taskLimits<Result, Event = unknown>(
  options: AsyncMapOptions<Result, Event>,
): TaskLimits<Result, Event> {
  const { concurrency = 8, ordered = true, window, key, perKey = 1, retry } = checkOptions(options);
  const rates = rateRules(options.rateLimit);
  const leastWindow = key || rates.some((rate) => rate.key) ? DEFAULT_MAX_DEMAND : 0;
  if (window !== undefined) checkLimit("window", window, 0);
  checkLimit("perKey", perKey);
  return {
    timeout: checkTimeout("timeout", options.timeout, 1),
    concurrency: slotPoolOf(concurrency) ?? checkLimit("concurrency", concurrency as number),
    window: (slots) => window ?? Math.max(4 * slots, leastWindow),
    bytes: byteLimit(options),
    ordered: checkBoolean("ordered", ordered),
    keys: checkOptionalFunction("key", key) && { key: key!, perKey },
    backlog: backlogLimit(options.backlog, DEFAULT_MAX_DEMAND, DEFAULT_BYTE_LIMIT),
    retry: retry === undefined ? undefined : new RetryRule(checkOptions(retry, "retry")),
    rates,
    gracePeriod: checkGracePeriod(options.gracePeriod),
  };
}

/** A limiter is known by its shape, which keeps its class out of bundles that make none. */
export function slotPoolOf(concurrency: number | ConcurrencyLimiter): SlotPool | undefined {
  return typeof concurrency === "object" ? concurrency?.pool : undefined;
}

export function backlogLimit<Event>(
  options: BacklogOptions<Event> = {},
  defaultSize: number,
  defaultBytes: ByteLimit<Event>,
): BacklogLimit<Event> {
  const { size = defaultSize } = checkOptions(options, "backlog");
  return {
    size: checkLimit("backlog.size", size),
    bytes: byteLimit(options, defaultBytes, "backlog."),
  };
}
