import { demandLimits } from "../core/demand.js";
import {
  checkInteger,
  checkOptionalFunction,
  checkOptions,
  checkTimeout,
} from "../core/options.js";
import type { WorkContext } from "../core/protocol.js";
import { sharedAmong } from "../core/size/byte-limit.js";
import type { Operator } from "../core/source.js";
import { partition } from "../dispatch/partition.js";
import { chunks } from "../operators/chunks.js";
import { merge } from "../operators/combine.js";
import { flatMap } from "../operators/flat-map.js";
import { prefetch } from "../operators/prefetch.js";
import {
  failAll,
  guarded,
  type Handler,
  outcomeOf,
  outcomesOf,
  tasks,
  withContext,
} from "./handlers.js";
import type { Message } from "./message.js";
import type { AnyOptions } from "./options.js";
import { startTime, type Telemetry } from "./telemetry.js";

const MAX_CONCURRENCY = 65_536;

export interface Processors {
  readonly operator: Operator<Message, Message>;
  /** How many messages they read ahead in all. */
  readonly readAhead: number;
}

export function checkConcurrency(name: string, concurrency: number): number {
  return checkInteger(name, concurrency, 1, MAX_CONCURRENCY);
}

/** Prepares and handles messages: as one pool, or with `partitionBy` as a lane for each processor. */
export function processors(options: AnyOptions, telemetry: Telemetry): Processors {
  const {
    concurrency = 8,
    maxDemand = 10,
    minDemand,
    timeout,
  } = checkOptions(options.processors ?? {}, "processors");
  checkConcurrency("processors.concurrency", concurrency);
  const limit = checkTimeout("processors.timeout", timeout, 1);
  const { minDemand: min, maxDemand: max } = demandLimits({ maxDemand, minDemand });
  const lanes = options.partitionBy ? concurrency : 1;
  const width = concurrency / lanes;
  const demand = {
    minDemand: min * width,
    maxDemand: max * width,
    defaultBytes: sharedAmong(lanes),
  };
  const prepare = preparing(options, limit, (max - min) * width);
  const handle = handling(options, limit, width, telemetry);

  const operator: Operator<Message, Message> = (source) => {
    if (lanes === 1) return source.pipe(prefetch(demand), prepare, handle);
    const hub = partition(source, {
      partitions: lanes,
      route: ({ receipt }) => receipt.keyHash % lanes,
    });
    return merge(
      ...Array.from({ length: lanes }, (_, lane) =>
        hub.branch({ ...demand, partition: lane }).pipe(prepare, handle),
      ),
    );
  };
  return { operator, readAhead: max * concurrency };
}

function preparing(
  { prepareMessages, context, retry }: AnyOptions,
  timeout: number | undefined,
  size: number,
): Operator<Message, Message> {
  if (!checkOptionalFunction("prepareMessages", prepareMessages)) return (source) => source;
  const prepare: Handler<readonly Message[]> = (messages, work) => {
    const sound = messages.filter((message) => message.status === "ok");
    return sound.length > 0 && prepareMessages!(sound as never[], withContext(work, context));
  };
  const each = tasks<readonly Message[], readonly Message[]>({
    run: guarded(prepare, timeout, retry),
    fulfilled: outcomesOf,
    rejected: failAll,
    concurrency: 1,
  });
  return (source) =>
    source.pipe(
      chunks(size),
      each,
      flatMap((messages) => messages),
    );
}

function handling(
  { handleMessage, context, retry }: AnyOptions,
  timeout: number | undefined,
  concurrency: number,
  telemetry: Telemetry,
): Operator<Message, Message> {
  if (!checkOptionalFunction("handleMessage", handleMessage)) return (source) => source;
  const call: Handler<Message> = (message, work) =>
    handleMessage!(message as never, withContext(work, context));
  // Without retries, the task's own timeout serves, and costs far less.
  const handle = retry ? guarded(call, timeout, retry) : call;
  const starts = new WeakMap<WorkContext, number>();
  const { listeners } = telemetry;

  function reported(message: Message, work: WorkContext): Message {
    const start = listeners.message.length > 0 ? starts.get(work) : undefined;
    if (start !== undefined)
      telemetry.emit("message", { message, duration: performance.now() - start });
    return message;
  }

  return tasks<Message, Message>({
    run(message, work) {
      if (message.status !== "ok") return message;
      const start = startTime(listeners.message);
      if (start !== undefined) starts.set(work, start);
      return handle(message, work);
    },
    fulfilled: (result, message, work) => reported(outcomeOf(result, message), work),
    rejected: (reason, message, work) => reported(message.failed(reason), work),
    concurrency,
    timeout: retry ? undefined : timeout,
  });
}
