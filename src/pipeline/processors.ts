import { demandLimits } from "../core/buffers/demand.js";
import { DEFAULT_MAX_DEMAND } from "../core/helpers/limits.js";
import {
  checkInteger,
  checkOptionalFunction,
  checkOptions,
  checkTimeout,
} from "../core/helpers/options.js";
import type { Operator } from "../core/source.js";
import { chunks } from "../operators/chunks.js";
import { flatMap } from "../operators/flat-map.js";
import { prefetch } from "../operators/prefetch.js";
import type { ConcurrencyLimiter } from "../tasks/limits/concurrency-limiter.js";
import { type AsyncMapOptions, slotPoolOf } from "../tasks/task-limits.js";
import {
  failAll,
  type PipelineHandler,
  outcomeOf,
  outcomesOf,
  type RateLimited,
  tasks,
  withContext,
} from "./handlers.js";
import type { Message } from "./message.js";
import { observed } from "./observer.js";
import type { AnyOptions } from "./options.js";
import { startTime, type Telemetry } from "./telemetry.js";

const MAX_CONCURRENCY = 65_536;

const DEFAULT_CONCURRENCY = 8;

/** The concurrency that buffers and partitions are sized by. A limiter's is its limit at the start. */
export function plannedConcurrency(name: string, concurrency: number | ConcurrencyLimiter): number {
  const limit = slotPoolOf(concurrency)?.limit;
  if (limit === undefined) return checkInteger(name, concurrency as number, 1, MAX_CONCURRENCY);
  return limit > 0 && limit <= MAX_CONCURRENCY ? limit : DEFAULT_CONCURRENCY;
}

/** Prepares and handles messages. `readAhead` is how many the processors read ahead in all. */
export function processors(
  options: AnyOptions,
  limitRate: (handlers: RateLimited<Message>) => void,
  telemetry: Telemetry,
): { operator: Operator<Message, Message>; readAhead: number } {
  const own = checkOptions(options.processors ?? {}, "processors");
  const { concurrency = DEFAULT_CONCURRENCY, maxDemand = 10, minDemand } = own;
  const planned = plannedConcurrency("processors.concurrency", concurrency);
  const timeout = checkTimeout("processors.timeout", own.timeout, 1);
  const refillAt = demandLimits({ maxDemand, minDemand }).minDemand * planned;
  const readAhead = maxDemand * planned;
  const limits: AsyncMapOptions<unknown, Message> = {
    concurrency,
    timeout,
    retry: options.retry,
    // Even one processor goes past a message that waits for the rate limit of its key.
    ordered: false,
    key: options.partitionBy && (({ receipt }) => receipt.keyHash),
    backlog: { size: Math.max(readAhead, own.maxDemand ? 0 : DEFAULT_MAX_DEMAND) },
  };
  const ahead = prefetch<Message>({ minDemand: refillAt, maxDemand: readAhead });
  const prepare = preparing(options, timeout, readAhead - refillAt, telemetry);
  const handle = handling(options, limits, limitRate, telemetry);
  return { operator: (source) => source.pipe(ahead, prepare, handle), readAhead };
}

function preparing(
  { prepareMessages, context, retry }: AnyOptions,
  timeout: number | undefined,
  size: number,
  telemetry: Telemetry,
): Operator<Message, Message> {
  if (!checkOptionalFunction("prepareMessages", prepareMessages)) return (source) => source;
  const prepare = observed(telemetry, "prepareMessages", prepareMessages!);
  const run: PipelineHandler<readonly Message[]> = (messages, work) => {
    const sound = messages.filter((message) => message.status === "ok");
    return sound.length > 0 && prepare(sound as never[], withContext(work, context));
  };
  const rejected = (reason: unknown, messages: readonly Message[]): Message[] => {
    telemetry.noteFailure("prepareMessages", reason);
    return failAll(reason, messages);
  };
  const each = tasks<readonly Message[], readonly Message[]>(
    { run, fulfilled: outcomesOf, rejected },
    { concurrency: 1, timeout, retry },
  );
  const flatten = flatMap((messages: readonly Message[]) => messages);
  return (source) => source.pipe(chunks(size), each, flatten);
}

function handling(
  { handleMessage, context }: AnyOptions,
  limits: AsyncMapOptions<unknown, Message>,
  limitRate: (handlers: RateLimited<Message>) => void,
  telemetry: Telemetry,
): Operator<Message, Message> {
  checkOptionalFunction("handleMessage", handleMessage);
  const { listeners } = telemetry;
  const starts = new WeakMap<Message, number>();
  const handle = handleMessage && observed(telemetry, "handleMessage", handleMessage);

  const run: PipelineHandler<Message> = (message, work) => {
    if (message.status !== "ok" || !handle) return message;
    const start = startTime(listeners.message);
    if (start !== undefined && !starts.has(message)) starts.set(message, start);
    return handle(message as never, withContext(work, context));
  };

  function reported(outcome: Message, message: Message): Message {
    const start = listeners.message.length > 0 ? starts.get(message) : undefined;
    if (start !== undefined)
      telemetry.emit("message", { message: outcome, duration: performance.now() - start });
    return outcome;
  }

  return tasks<Message, Message>(
    {
      run,
      fulfilled: (result, message) => reported(outcomeOf(result, message), message),
      rejected(reason, message) {
        telemetry.noteFailure("handleMessage", reason, "message");
        return reported(message.failed(reason), message);
      },
    },
    limits,
    limitRate,
  );
}
