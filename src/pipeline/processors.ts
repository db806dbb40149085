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
import type { AsyncMapOptions } from "../tasks/task-limits.js";
import type { Throttle } from "../tasks/throttle.js";
import {
  failAll,
  type PipelineHandler,
  outcomeOf,
  outcomesOf,
  tasks,
  withContext,
} from "./handlers.js";
import type { Message } from "./message.js";
import { observed } from "./observer.js";
import type { AnyOptions } from "./options.js";
import { startTime, type Telemetry } from "./telemetry.js";

const MAX_CONCURRENCY = 65_536;

export function checkConcurrency(name: string, concurrency: number): number {
  return checkInteger(name, concurrency, 1, MAX_CONCURRENCY);
}

/** Prepares and handles messages. `readAhead` is how many the processors read ahead in all. */
export function processors(
  options: AnyOptions,
  throttle: Throttle<Message>,
  telemetry: Telemetry,
): { operator: Operator<Message, Message>; readAhead: number } {
  const own = checkOptions(options.processors ?? {}, "processors");
  const { concurrency = 8, maxDemand = 10, minDemand } = own;
  checkConcurrency("processors.concurrency", concurrency);
  const timeout = checkTimeout("processors.timeout", own.timeout, 1);
  const refillAt = demandLimits({ maxDemand, minDemand }).minDemand * concurrency;
  const readAhead = maxDemand * concurrency;
  const limits: AsyncMapOptions<unknown, Message> = { concurrency, timeout, retry: options.retry };
  if (options.partitionBy && concurrency > 1) {
    limits.key = ({ receipt }) => receipt.keyHash;
    limits.backlog = { size: Math.max(readAhead, own.maxDemand ? 0 : DEFAULT_MAX_DEMAND) };
  }
  const ahead = prefetch<Message>({ minDemand: refillAt, maxDemand: readAhead });
  const prepare = preparing(options, timeout, readAhead - refillAt, telemetry);
  const handle = handling(options, limits, throttle, telemetry);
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
  const each = tasks<readonly Message[], readonly Message[]>(
    { run, fulfilled: outcomesOf, rejected: failAll },
    { concurrency: 1, timeout, retry },
  );
  const flatten = flatMap((messages: readonly Message[]) => messages);
  return (source) => source.pipe(chunks(size), each, flatten);
}

function handling(
  { handleMessage, context, rateLimit }: AnyOptions,
  limits: AsyncMapOptions<unknown, Message>,
  throttle: Throttle<Message>,
  telemetry: Telemetry,
): Operator<Message, Message> {
  if (!checkOptionalFunction("handleMessage", handleMessage) && !rateLimit)
    return (source) => source;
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
      rejected: (reason, message) => reported(message.failed(reason), message),
    },
    limits,
    throttle,
  );
}
