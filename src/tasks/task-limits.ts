import { type ByteLimit, byteLimit, DEFAULT_BYTE_LIMIT } from "../core/buffers/byte-limit.js";
import type { Clock } from "../core/helpers/clock.js";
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
import type { KeyRule } from "./key-turns.js";
import { TASK_RATE_OPTIONS, type TaskRateLimit } from "./rate-limiter.js";
import { rateRule, Throttle } from "./throttle.js";

/** How many events may wait for busy keys, before the source pauses. */
export interface BacklogOptions<Event = unknown> {
  /** @defaultValue 1000 */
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
   * The most tasks that run at once.
   * @defaultValue 8
   */
  concurrency?: number;
  /**
   * Whether results keep the order of their inputs, or come as they finish.
   * @defaultValue true
   */
  ordered?: boolean;
  /**
   * How far tasks may get ahead of a slow one: at most `concurrency + window` are running or have a
   * result that waits.
   * @defaultValue 4 × `concurrency`, and at least 1000 with a `key`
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
  /** The limit on events that wait for busy keys. */
  backlog?: BacklogOptions<Event>;
  /**
   * Runs a failed task again. While it waits, it keeps its slot, and later events of its key wait.
   * @defaultValue no retries
   */
  retry?: RetryRuleOptions;
  /**
   * Limits how often tasks start. Each retry counts as a start.
   * @defaultValue no limit
   */
  rateLimit?: TaskRateLimit<Event>;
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
} satisfies OptionNames<AsyncMapOptions>;

/** Checked {@link AsyncMapOptions}. */
export interface TaskLimits<Result, Event = unknown> {
  readonly concurrency: number;
  readonly ordered: boolean;
  readonly window: number;
  readonly bytes: ByteLimit<Result>;
  readonly timeout: number | undefined;
  readonly keys?: KeyRule<Event>;
  readonly retry?: RetryRule;
  /** Gives each running stream its rate limit. */
  readonly throttle?: (clock: Clock) => Throttle<Event>;
}

export function taskLimits<Result, Event = unknown>(
  options: AsyncMapOptions<Result, Event>,
): TaskLimits<Result, Event> {
  const { concurrency = 8, ordered = true, key, retry, rateLimit } = checkOptions(options);
  const { window = Math.max(4 * concurrency, key ? DEFAULT_MAX_DEMAND : 0) } = options;
  const rate = rateLimit === undefined ? undefined : rateRule(rateLimit);
  return {
    timeout: checkTimeout("timeout", options.timeout, 1),
    concurrency: checkLimit("concurrency", concurrency),
    window: checkLimit("window", window, 0),
    bytes: byteLimit(options),
    ordered: checkBoolean("ordered", ordered),
    keys: keyRule(options),
    retry: retry === undefined ? undefined : new RetryRule(checkOptions(retry, "retry")),
    throttle: rate && ((clock) => new Throttle(rate, clock)),
  };
}

function keyRule<Event>(options: AsyncMapOptions<never, Event>): KeyRule<Event> | undefined {
  const { key, perKey = 1, backlog = {} } = options;
  const { size = DEFAULT_MAX_DEMAND } = checkOptions(backlog, "backlog");
  checkOptionalFunction("key", key);
  checkLimit("perKey", perKey);
  checkLimit("backlog.size", size);
  const bytes = byteLimit(backlog, DEFAULT_BYTE_LIMIT, "backlog.");
  return key && { key, perKey, size, bytes };
}
