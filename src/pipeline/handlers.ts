import type { WorkContext } from "../core/protocol/contract.js";
import type { Operator } from "../core/source.js";
import { operate } from "../operators/operate.js";
import { toArray } from "../sinks/collect.js";
import { from } from "../sources/from.js";
import type { RateRule } from "../tasks/limits/rate-rules.js";
import { runTasks, type TaskPlan, Tasks } from "../tasks/scheduler.js";
import { type AsyncMapOptions, taskLimits } from "../tasks/task-limits.js";
import { Message } from "./message.js";
import type { HandlerContext, HandlerRetryOptions } from "./options.js";

export type PipelineHandler<I> = (input: I, context: WorkContext) => unknown;

/** Running tasks whose rate limits can be replaced. */
export interface RateLimited<I> {
  setRates(rates: readonly RateRule<I>[]): void;
}

/** The same context object, with the user's own added. */
export function withContext(work: WorkContext, context: unknown): HandlerContext<unknown> {
  (work as { context?: unknown }).context = context;
  return work as HandlerContext<unknown>;
}

/** Gives each call of `handler` a timeout and retries, as a stream of one task. */
export function guarded<I>(
  handler: PipelineHandler<I>,
  timeout: number | undefined,
  retry: HandlerRetryOptions | undefined,
): PipelineHandler<I> {
  if (timeout === undefined && !retry) return handler;
  // Not `asyncMap`, which would warn of `retry` under its own name.
  const call = operate(
    runTasks<[I, number], unknown, unknown>({
      run: ([input, index], work) => handler(input, Object.assign(work, { index })),
      limits: taskLimits({ timeout, retry }),
    }),
  );
  return async (input, { index, signal }) =>
    (await toArray(call(from<[I, number]>([[input, index]])), { signal }))[0];
}

/** Runs tasks whose every outcome, a throw included, becomes an event, in the order of finishing. */
export function tasks<I, O>(
  plan: Omit<TaskPlan<I, unknown, O>, "limits">,
  options: AsyncMapOptions<unknown, I>,
  onStart?: (running: RateLimited<I>) => void,
): Operator<I, O> {
  const limits = taskLimits({ ordered: options.concurrency === 1, window: 0, ...options });
  return operate((outlet, upstream) => {
    const running = new Tasks(outlet, upstream, { ...plan, limits });
    onStart?.(running);
    return running;
  });
}

/** What a handler made of one message. A new message takes over the place of the old. */
export function outcomeOf(result: unknown, message: Message): Message {
  if (!(result instanceof Message)) return message;
  return result.receipt === message.receipt ? result : result.with({ receipt: message.receipt });
}

/** What a handler made of several: those that it returned, and the others as they were. */
export function outcomesOf(result: unknown, messages: readonly Message[]): readonly Message[] {
  const returned = [result].flat().filter((item) => item instanceof Message);
  if (returned.length === 0) return messages;
  const changed = new Map(returned.map((message) => [message.receipt, message]));
  return messages.map((message) => changed.get(message.receipt) ?? message);
}

export function failAll(reason: unknown, messages: readonly Message[]): Message[] {
  return messages.map((message) => (message.status === "ok" ? message.failed(reason) : message));
}
