import type { WorkContext } from "../core/protocol.js";
import type { Operator } from "../core/source.js";
import { asyncMap } from "../operators/async-map.js";
import { operate } from "../operators/operate.js";
import { retry } from "../operators/retry.js";
import { taskLimits } from "../operators/task-limits.js";
import { runTasks, type TaskReport } from "../operators/tasks.js";
import { toArray } from "../sinks/collect.js";
import { from } from "../sources/from.js";
import { Message } from "./message.js";
import type { HandlerContext, HandlerRetryOptions } from "./options.js";

export type Handler<I> = (input: I, context: WorkContext) => unknown;

/** The same context object, with the user's own added. */
export function withContext(work: WorkContext, context: unknown): HandlerContext<unknown> {
  (work as { context?: unknown }).context = context;
  return work as HandlerContext<unknown>;
}

/** Gives each call of `handler` a timeout and retries, as a stream of one task. */
export function guarded<I>(
  handler: Handler<I>,
  timeout: number | undefined,
  retries: HandlerRetryOptions | undefined,
): Handler<I> {
  if (timeout === undefined && !retries) return handler;
  const again = retry({ ...(retries ?? { count: 0 }), resetOnSuccess: false });
  return async (input, { index, signal }) => {
    const attempt = asyncMap((_, work) => handler(input, Object.assign(work, { index })), {
      timeout,
    });
    const [result] = await toArray(from([input]).pipe(attempt, again), { signal });
    return result;
  };
}

/** Runs tasks whose every outcome, a throw included, becomes an event, in the order of finishing. */
export function tasks<I, O>(plan: {
  run: Handler<I>;
  fulfilled: TaskReport<I, unknown, O>;
  rejected?: TaskReport<I, unknown, O>;
  concurrency: number;
  timeout?: number;
}): Operator<I, O> {
  const { run, fulfilled, rejected, concurrency, timeout } = plan;
  const limits = taskLimits({ concurrency, timeout, ordered: concurrency === 1, window: 0 });
  return operate(runTasks({ run, limits, fulfilled, rejected }));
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
