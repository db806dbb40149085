// Forms that compile against 0.1.0, and so must against every later release. It is never run.
import { channel, type Source } from "headgate";
import type { PgmqMessage } from "headgate/pgmq";
import {
  type Acknowledger,
  type BatcherOptions,
  createMessage,
  type HandlerContext,
  type Message,
  type Metadata,
  type Pipeline,
  type PipelineOptions,
  startPipeline,
} from "headgate/pipeline";
import { testMessage, type TestMessageOptions } from "headgate/testing";
import { expectTypeOf } from "vitest";

type Id = { id: number };
declare const source: Source<Message<string, Id>>;
declare const queue: Source<PgmqMessage<string>>;
declare const job: Message<string, Id, unknown, never>;
declare const work: HandlerContext;
declare const loose: Metadata;
declare const acknowledger: Acknowledger;

// Messages
expectTypeOf(createMessage("job")).toEqualTypeOf<Message<string, Metadata, unknown, never>>();
expectTypeOf(createMessage("job", { metadata: { id: 7 } }).metadata).toEqualTypeOf<Id>();
expectTypeOf(createMessage("job").metadata.anything).toBeUnknown();
expectTypeOf(job).toExtend<Message>();
expectTypeOf(job.withMetadata({ tenant: "a" })).toExtend<Message<string, Id>>();
expectTypeOf(job.withMetadata({ tenant: "a" })).toExtend<Message>();
expectTypeOf(job.withMetadata({ id: "other" }).metadata.id).toBeNumber();
expectTypeOf(job.withMetadata(loose).metadata.id).toBeNumber();
expectTypeOf(createMessage<string, Id>("job", { acknowledger, metadata: { id: 1 } })).toExtend<
  typeof job
>();
createMessage("job", {
  metadata: { id: 7 },
  acknowledger: { ack: ([first]) => expectTypeOf(first.metadata.id).toBeNumber() },
});
void channel<Message<string>>().send(createMessage("job", { metadata: { id: 7 } }));
void channel<Message<string, Id>>().send(createMessage("job", { metadata: { id: 7 } }));

export function tag<T, M extends Metadata>(message: Message<T, M, unknown, never>): typeof message {
  return message.withMetadata({ tagged: true });
}

export function wrap<T, M extends Metadata>(data: T, metadata: M): Message<T, M> {
  return createMessage(data, { metadata });
}

export function forget<T, M extends Metadata>(message: Message<T, M>): Message<T> {
  return message;
}

export const metadataIn = (options: TestMessageOptions): unknown => options.metadata?.anything;

// What a batcher gets
startPipeline({
  source,
  handleMessage: (message) => (message.data ? message.withData(1) : message.failed()),
  batchers: { default: { handleBatch: ([{ data }]) => expectTypeOf(data).toBeNumber() } },
});
startPipeline({
  source: queue,
  handleMessage: async (message) => message.withData(1).withAction("archive"),
  batchers: { default: { handleBatch: ([{ data }]) => expectTypeOf(data).toBeNumber() } },
});
startPipeline({
  source,
  async handleMessage() {},
  batchers: { default: { handleBatch: ([{ data }]) => expectTypeOf(data).toBeString() } },
});
startPipeline({
  source,
  prepareMessages: (messages) => messages.map((message) => message.withData(1)),
  batchers: { default: { handleBatch: ([{ data }]) => expectTypeOf(data).toBeNumber() } },
});
startPipeline({
  source,
  prepareMessages: async (messages) => messages.map((message) => message.withData(1)),
  handleMessage: ({ data }) => void expectTypeOf(data).toBeNumber(),
  batchers: { default: { handleBatch: ([{ data }]) => expectTypeOf(data).toBeNumber() } },
});
startPipeline({
  source,
  prepareMessages() {},
  handleMessage: (message) => message.withData(message.data.length),
  batchers: { default: { handleBatch: ([{ data }]) => expectTypeOf(data).toBeNumber() } },
});
startPipeline({
  source,
  handleMessage: (message) => message.failed(),
  batchers: { default: { handleBatch: ([first]) => first.metadata.id } },
});
// A message that is left as it was names no batcher, so it never reaches this one.
startPipeline({
  source,
  handleMessage(message) {
    if (!message.data) return message.ack();
    return message.withData(1).withBatcher("store");
  },
  batchers: { store: { handleBatch: ([{ data }]) => expectTypeOf(data).toBeNumber() } },
});

// What a handler returns
startPipeline({ source, handleMessage: (message) => message.withMetadata({ id: "other" }) });
startPipeline({ source, handleMessage: () => createMessage(1) });
startPipeline({ source, handleMessage: tag });
startPipeline({
  source,
  handleMessage: tag,
  batchers: { default: { handleBatch: ([{ data }]) => expectTypeOf(data).toBeString() } },
});
startPipeline({ source: [job.withMetadata({ tenant: "a" }), job], handleMessage: () => job });
startPipeline({ source: [job.withMetadata({ tenant: "a" })], handleMessage: () => job });
// @ts-expect-error It returns a message, or nothing.
startPipeline({ source, handleMessage: () => 1 });

// Types that are written out
declare function count(
  message: Message<string, Id>,
  work: HandlerContext,
): Message<number, Id, unknown, never>;
declare const batcher: BatcherOptions<Message<number, Id>>;
startPipeline({ source, handleMessage: count, batchers: { default: batcher } });
startPipeline<string, string, number, Id, unknown, "default">({
  source,
  handleMessage: (message) => message.withData(1),
  batchers: { default: batcher },
});

const options: PipelineOptions<string, string, number, Id, unknown, "default", undefined> = {
  handleMessage: (message) => (message.data ? message.withData(1) : undefined),
  batchers: { default: batcher },
};
const pipeline = startPipeline({ source, ...options });
expectTypeOf(pipeline).toEqualTypeOf<Pipeline<string>>();
pipeline.push([job, createMessage("job")]);
void testMessage(pipeline, "job", { metadata: loose });

expectTypeOf(options.handleMessage?.(job, work)).not.toBeUnknown();
type HandleMessage = NonNullable<typeof options.handleMessage>;
expectTypeOf<Parameters<HandleMessage>[0]["data"]>().toBeString();
expectTypeOf<Exclude<Awaited<ReturnType<HandleMessage>>, void>["data"]>().toBeNumber();

export function startStoring<T, U, M extends Metadata>(
  input: Source<Message<T, M>>,
  parse: (data: T, metadata: M) => U,
  store: (rows: Message<U, M>[]) => void,
): Pipeline<T> {
  return startPipeline({
    source: input,
    handleMessage: (message) => message.withData(parse(message.data, message.metadata)),
    batchers: { default: { handleBatch: (messages) => store(messages) } },
  });
}

export function startWith<T, U, Names extends string>(
  input: Source<Message<T>>,
  given: PipelineOptions<T, T, U, Metadata, unknown, Names, undefined>,
): Pipeline<T> {
  return startPipeline({ source: input, ...given });
}

export function startHandling<T, U>(
  input: Source<Message<T>>,
  handleMessage: (message: Message<T>) => Promise<Message<U, Metadata, unknown, never>>,
  store: BatcherOptions<Message<U>>,
): Pipeline<T> {
  return startPipeline({ source: input, handleMessage, batchers: { default: store } });
}

export function startBatching<T, U, Names extends string>(
  input: Source<Message<T>>,
  route: (message: Message<T>) => Message<U, Metadata, unknown, Names>,
  batchers: Record<Names, BatcherOptions<Message<U>>>,
): Pipeline<T> {
  return startPipeline({ source: input, handleMessage: route, batchers });
}

startPipeline({
  source,
  handleMessage: (message) => JSON.parse(message.data),
  batchers: { default: { handleBatch: ([first]) => first.metadata.id } },
});
startPipeline({
  batchers: { default: { handleBatch: ([{ data }]) => expectTypeOf(data).toBeString() } },
  source,
  handleMessage: (message) => message.withBatchKey(message.metadata.id),
});
startPipeline({
  source,
  handleFailed: ([{ data }]) => expectTypeOf(data).toBeString(),
  rateLimit: { limit: 1, interval: 1, weight: ({ data }) => data.length },
  prepareMessages: (messages) => messages,
  handleMessage: (message) => message.withBatchKey(message.metadata.id),
});
