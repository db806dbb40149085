import { DEFAULT_MAX_BYTES } from "../core/event-buffer.js";
import {
  checkBoolean,
  checkFunction,
  checkLimit,
  checkOptions,
  checkTimeout,
} from "../core/options.js";
import type { Awaitable, WorkContext } from "../core/protocol.js";
import type { Operator } from "../core/source.js";
import { operate } from "./operate.js";
import { type TaskPlan, TaskRelay } from "./tasks.js";

/** Options for {@link asyncMap} and {@link asyncStream}. */
export interface AsyncMapOptions {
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
   * No task starts while waiting results that are byte chunks add up to this.
   * @defaultValue 1 MiB
   */
  maxBytes?: number;
  /**
   * Milliseconds from a task's start until its `signal` aborts and it fails with a `TimeoutError`.
   * @defaultValue no timeout
   */
  timeout?: number;
}

/** The outcome of one task of {@link asyncStream}, paired with its input. */
export type TaskResult<A, B> =
  { status: "fulfilled"; value: B; input: A } | { status: "rejected"; reason: unknown; input: A };

/**
 * Runs an async `task` for each event, a limited number at a time, and emits the results.
 *
 * It reads an event only when it can start its task, and gets at most `concurrency` results ahead of
 * a slow consumer. The first failure cancels the source and aborts the tasks that would be emitted
 * after it. When ordered, the tasks before it finish and are emitted first. A failure of the source
 * waits for the running tasks. Cancelling aborts them, and does not wait.
 *
 * @example
 * ```ts
 * import { setTimeout as sleep } from "node:timers/promises";
 * import { asyncMap, from, toArray } from "headgate";
 *
 * const waits = from([30, 10, 20]).pipe(
 *   asyncMap((ms, { signal }) => sleep(ms, `slept ${ms}`, { signal }), { concurrency: 3 }),
 * );
 * console.log(await toArray(waits)); // => [ 'slept 30', 'slept 10', 'slept 20' ]
 * ```
 */
export function asyncMap<A, B>(
  task: (event: A, context: WorkContext) => Awaitable<B>,
  options: AsyncMapOptions = {},
): Operator<A, B> {
  return runTasks({ run: task, fulfilled: (value) => value }, options);
}

/**
 * As {@link asyncMap}, but a failed task is a result like any other, paired with its input. It is
 * Elixir's `Task.async_stream`.
 *
 * @example
 * ```ts
 * import { asyncStream, from } from "headgate";
 *
 * const parsed = from(["1", "oops"]).pipe(asyncStream(async (text) => BigInt(text)));
 * for await (const result of parsed) console.log(result.input, result.status);
 * // => 1 fulfilled
 * // => oops rejected
 * ```
 */
export function asyncStream<A, B>(
  task: (event: A, context: WorkContext) => Awaitable<B>,
  options: AsyncMapOptions = {},
): Operator<A, TaskResult<A, B>> {
  return runTasks<A, B, TaskResult<A, B>>(
    {
      run: task,
      fulfilled: (value, input) => ({ status: "fulfilled", value, input }),
      rejected: (reason, input) => ({ status: "rejected", reason, input }),
    },
    options,
  );
}

function runTasks<A, B, R>(
  { run, fulfilled, rejected }: Pick<TaskPlan<A, B, R>, "run" | "fulfilled" | "rejected">,
  options: AsyncMapOptions,
): Operator<A, R> {
  const { concurrency = 8, ordered = true, window, maxBytes, timeout } = checkOptions(options);
  const plan: TaskPlan<A, B, R> = {
    run: checkFunction("task", run),
    fulfilled,
    rejected,
    concurrency: checkLimit("concurrency", concurrency),
    ordered: checkBoolean("ordered", ordered),
    window: checkLimit("window", window ?? 4 * concurrency, 0),
    maxBytes: checkLimit("maxBytes", maxBytes ?? DEFAULT_MAX_BYTES),
    timeout: checkTimeout("timeout", timeout, 1),
  };
  return operate((subscriber) => new TaskRelay(subscriber, plan));
}
