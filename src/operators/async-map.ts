import { checkFunction } from "../core/options.js";
import type { Awaitable, WorkContext } from "../core/protocol.js";
import type { CreateRelay } from "../core/relay.js";
import type { Operator } from "../core/source.js";
import { operate } from "./operate.js";
import { type AsyncMapOptions, taskLimits } from "./task-limits.js";
import { runTasks } from "./tasks.js";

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
 * `key` keeps related tasks in order, `retry` tries a failed one again, and `rateLimit` limits how
 * often they start. With a `key`, it reads past the events of busy keys, up to `backlog`.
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
  options: AsyncMapOptions<NoInfer<B>, NoInfer<A>> = {},
): Operator<A, B> {
  return operate(runTasks({ run: checkFunction("task", task), limits: taskLimits(options) }));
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
  options: AsyncMapOptions<NoInfer<B>, NoInfer<A>> = {},
): Operator<A, TaskResult<A, B>> {
  return operate(settleTasks(checkFunction("task", task), options));
}

export function settleTasks<A, B>(
  task: (event: A, context: WorkContext) => Awaitable<B>,
  options: AsyncMapOptions<B, A>,
): CreateRelay<A, TaskResult<A, B>> {
  return runTasks<A, B, TaskResult<A, B>>({
    run: task,
    limits: taskLimits(options),
    fulfilled: (value, input) => ({ status: "fulfilled", value, input }),
    rejected: (reason, input) => ({ status: "rejected", reason, input }),
  });
}
