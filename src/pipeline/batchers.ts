import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { HeadgateError } from "../core/helpers/errors.js";
import { KeyMap } from "../core/helpers/key-map.js";
import { checkFunction, checkOptions, checkTimeout, describe } from "../core/helpers/options.js";
import { noop } from "../core/helpers/promises.js";
import type { WorkContext } from "../core/protocol/contract.js";
import type { Operator } from "../core/source.js";
import { inLanes } from "../dispatch/lanes.js";
import { BATCH_OPTIONS, batchLimits } from "../operators/batcher.js";
import { chunks } from "../operators/chunks.js";
import { map } from "../operators/map.js";
import { prefetch } from "../operators/prefetch.js";
import { failAll, guarded, outcomesOf, tasks, withContext } from "./handlers.js";
import { type KeyedBatch, keyedBatches, MAX_HELD } from "./keyed-batches.js";
import type { Message } from "./message.js";
import { observed } from "./observer.js";
import type { AnyOptions, BatcherOptions, BatchInfo } from "./options.js";
import { plannedConcurrency } from "./processors.js";
import { startTime, type Telemetry } from "./telemetry.js";

/** Passes failures to `handleFailed`, and acknowledges. It never rejects. */
export type Conclude = (messages: readonly Message[], work: WorkContext) => Promise<unknown>;

/** The lane of messages that need no batcher. The batchers' lanes follow it. */
const DIRECT = 0;

/** Takes processed messages to their end: through their batcher if they need one, and to `conclude`. */
export function batchers(
  options: AnyOptions,
  readAhead: number,
  conclude: Conclude,
  telemetry: Telemetry,
): Operator<Message, unknown> {
  // While one acknowledgement is under way, the messages of the next gather.
  const direct: Operator<Message, unknown> = (source) =>
    source.pipe(chunks(readAhead), tasks({ run: conclude, fulfilled: noop }, { concurrency: 2 }));
  const named = Object.entries(checkOptions(options.batchers ?? {}, "batchers"));
  if (named.length === 0)
    return (source) => source.pipe(prefetch({ maxDemand: readAhead }), direct);

  const lanes = named.map(([name, own]) => batcher(name, own, options, conclude, telemetry));
  const laneOf = new Map(named.map(([name], index) => [name, index + 1]));
  const route = ({ status, batcher = "default" }: Message): number =>
    status === "ok" ? (laneOf.get(batcher) ?? DIRECT) : DIRECT;
  const checked = (message: Message): Message => {
    if (message.status !== "ok") return message;
    const reason = unknownBatcher(message, [...laneOf.keys()]);
    if (!message.settled) telemetry.noteFailure("batchers", reason);
    return message.failed(reason);
  };

  const nameOf = (lane: number): string =>
    lane === DIRECT ? "acknowledger" : `batcher ${named[lane - 1][0]}`;

  return inLanes({ nameOf, route, demand: { maxDemand: readAhead } }, () => [
    (source) => source.pipe(map(checked), direct),
    ...lanes,
  ]);
}

function unknownBatcher({ batcher }: Message, names: string[]): HeadgateError {
  const wanted =
    batcher === undefined
      ? 'no batcher, and none is called "default"'
      : `the unknown batcher ${describe(batcher)}`;
  const problem = `The message names ${wanted}. Use withBatcher with one of ${names.map(describe).join(", ")}, or call ack() on it.`;
  return new HeadgateError("UNKNOWN_BATCHER", problem);
}

function batcher(
  name: string,
  own: BatcherOptions<Message, unknown>,
  { context, retry, partitionBy }: AnyOptions,
  conclude: Conclude,
  telemetry: Telemetry,
): Operator<Message, unknown> {
  const label = `batchers.${name}`;
  warnOfUnknownOptions(
    "startPipeline",
    own,
    { ...BATCH_OPTIONS, concurrency: true, handlerTimeout: true, handleBatch: true },
    `${label}.`,
  );
  const {
    handleBatch,
    concurrency = 1,
    timeout = 1000,
    size = own.weight ? MAX_HELD : 100,
  } = checkOptions(own, label);
  checkFunction(`${label}.handleBatch`, handleBatch);
  const planned = plannedConcurrency(`${label}.concurrency`, concurrency);
  const limits = batchLimits({ ...own, size, timeout });
  const infoOf = ({ messages, batchKey, partition, trigger }: KeyedBatch): BatchInfo => ({
    batcher: name,
    batchKey,
    partition,
    size: messages.length,
    trigger,
  });
  const call = observed(telemetry, "handleBatch", handleBatch);
  const handle = guarded<KeyedBatch>(
    (batch, work) =>
      call([...batch.messages], Object.assign(withContext(work, context), infoOf(batch))),
    checkTimeout(`${label}.handlerTimeout`, own.handlerTimeout, 1),
    retry,
  );

  async function run(batch: KeyedBatch, work: WorkContext): Promise<unknown> {
    let messages: readonly Message[] = batch.messages;
    if (messages[0].status !== "ok") {
      telemetry.noteFailure(`${label}.weight`, messages[0].reason);
      return conclude(messages, work);
    }
    const start = startTime(telemetry.listeners.batch);
    try {
      messages = outcomesOf(await handle(batch, work), messages);
    } catch (reason) {
      if (!work.signal.aborted) telemetry.noteFailure(`${label}.handleBatch`, reason, "batch");
      messages = failAll(reason, messages);
    }
    if (start !== undefined)
      telemetry.emit("batch", { ...infoOf(batch), messages, duration: performance.now() - start });
    return conclude(messages, work);
  }

  const group = keyedBatches(limits, partitionBy ? planned : 0);
  const mayOverlap = concurrency !== 1;
  const each = tasks<KeyedBatch, void>(
    { run: partitionBy && mayOverlap ? oneForEachBatchKey(run) : run, fulfilled: noop },
    { concurrency, key: mayOverlap ? turnOf : undefined, backlog: { size: planned } },
  );
  return (source) => source.pipe(group, each);
}

/** What a batch takes turns by. With neither a partition nor a key, it waits for no other. */
function turnOf(batch: KeyedBatch): unknown {
  return batch.partition ?? (batch.batchKey === undefined ? batch : batch.batchKey);
}

/** Keeps apart the batches that have the same key in different partitions. */
function oneForEachBatchKey(
  run: (batch: KeyedBatch, work: WorkContext) => Promise<unknown>,
): typeof run {
  const latest = new KeyMap<Promise<unknown>>();
  return (batch, work) => {
    const key = batch.batchKey;
    if (key === undefined) return run(batch, work);
    const running =
      latest.get(key)?.then(() => work.signal.aborted || run(batch, work)) ?? run(batch, work);
    latest.set(key, running);
    return running.then(() => latest.get(key) === running && latest.delete(key));
  };
}
