import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { checkFunction } from "../core/helpers/options.js";
import type { Awaitable } from "../core/helpers/promises.js";
import type { WorkContext } from "../core/protocol/contract.js";
import type { CreateRelay } from "../core/protocol/relay.js";
import type { Operator } from "../core/source.js";
import { operate } from "../operators/operate.js";
import { runTasks } from "./scheduler.js";
import { ASYNC_MAP_OPTIONS, type AsyncMapOptions, taskLimits } from "./task-limits.js";

/** The outcome of one task of {@link asyncStream}, paired with its input. */
export type TaskResult<A, B> =
  { status: "fulfilled"; value: B; input: A } | { status: "rejected"; reason: unknown; input: A };

/**
 * Runs an async `task` for each event, a limited number at a time, and emits the results.
 *
 * It reads an event only when it can start its task, and gets at most `concurrency` results ahead
 * of a slow consumer. The first failure cancels the source and aborts the tasks whose results would
 * come after it. When ordered, the earlier tasks finish and are emitted first. If the source fails,
 * the running tasks finish before the error is passed on. Cancelling aborts them, and waits for
 * them only with a `gracePeriod`.
 *
 * `key` keeps related tasks in order, `retry` runs a failed task again, and `rateLimit` limits how
 * often tasks start. With a `key`, events whose key is busy wait in a `backlog` while later events
 * are read.
 *
 * With `concurrency: 2`, a task that ends early frees its slot, but its result waits for its turn:
 *
 * ```text
 * source        asyncMap       consumer
 * |<---- ask 2 -----|<---- ask 10 ----|
 * |----- a b ------>|                 |
 * |          (task a starts)          |
 * |          (task b starts)          |
 * |           (task b ends)           |
 * |<---- ask 1 -----|                 |
 * |------ c ------->|                 |
 * |          (task c starts)          |
 * |           (task a ends)           |
 * |                 |----- A B ------>|
 * |<---- ask 1 -----|                 |
 * |------ d ------->|                 |
 * |          (task d starts)          |
 * ```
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
  warnOfUnknownOptions("asyncMap", options, ASYNC_MAP_OPTIONS);
  return operate(runTasks({ run: checkFunction("task", task), limits: taskLimits(options) }));
}

/**
 * Works like {@link asyncMap}, but a failed task does not fail the stream. Each result says whether
 * its task succeeded, and includes the input event. It corresponds to Elixir's `Task.async_stream`.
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
  warnOfUnknownOptions("asyncStream", options, ASYNC_MAP_OPTIONS);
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
