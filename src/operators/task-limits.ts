import { checkBoolean, checkLimit, checkOptions, checkTimeout } from "../core/options.js";
import { type ByteLimit, byteLimit } from "../core/size/byte-limit.js";

/** Options for {@link asyncMap} and {@link asyncStream}. */
export interface AsyncMapOptions<Result = unknown> {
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
   * How far tasks may get ahead of a slow one: at most `concurrency + window` are running or waiting.
   * @defaultValue 4 × `concurrency`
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
   * Milliseconds from a task's start until its `signal` aborts and it fails with a `TimeoutError`.
   * @defaultValue no timeout
   */
  timeout?: number;
}

/** Checked {@link AsyncMapOptions}. */
export interface TaskLimits<Result> {
  readonly concurrency: number;
  readonly ordered: boolean;
  readonly window: number;
  readonly bytes: ByteLimit<Result>;
  readonly timeout: number | undefined;
}

export function taskLimits<Result>(options: AsyncMapOptions<Result>): TaskLimits<Result> {
  const { concurrency = 8, ordered = true, window = 4 * concurrency } = checkOptions(options);
  return {
    timeout: checkTimeout("timeout", options.timeout, 1),
    concurrency: checkLimit("concurrency", concurrency),
    window: checkLimit("window", window, 0),
    bytes: byteLimit(options),
    ordered: checkBoolean("ordered", ordered),
  };
}
