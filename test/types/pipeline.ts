// Checked by tsc against the built declarations, and never run.
import { channel, type Source } from "headgate";
import { type Acknowledger, createMessage, type Message, startPipeline } from "headgate/pipeline";
import { testMessage } from "headgate/testing";
import { expectTypeOf } from "vitest";

interface Origin {
  id: number;
}
declare const metadata: Origin;
declare const source: Source<Message<string, Origin>>;

// withMetadata
const tagged = createMessage("job", { metadata: { id: 7 } }).withMetadata({ tenant: "a" });
expectTypeOf(tagged.metadata.tenant).toBeString();
expectTypeOf(tagged.withData(1).withMetadata({ seen: true }).metadata.id).toBeNumber();
expectTypeOf(createMessage("job").withMetadata({ tenant: "a" }).metadata.tenant).toBeString();
// @ts-expect-error It has no such key.
void tagged.metadata.tennant;

// An interface as metadata
declare const acknowledger: Acknowledger<unknown, Origin>;
const job = createMessage("job", { metadata, acknowledger });
expectTypeOf(job.metadata.id).toBeNumber();
expectTypeOf(createMessage("job").withMetadata(metadata).metadata.id).toBeNumber();
void channel<Message<string>>().send(job);
void channel<Message<string, Origin>>().send(job);
// @ts-expect-error It has no such key.
void job.metadata.di;
// @ts-expect-error Metadata is an object.
createMessage("job", { metadata: "id" });

const pipeline = startPipeline({
  source,
  handleMessage: (message) => void expectTypeOf(message.metadata.id).toBeNumber(),
});
declare const declared: Message<string, Origin>;
pipeline.push([job, declared]);
void testMessage(pipeline, "job", { metadata });

// A handler that may return nothing
type Either = string | number;
startPipeline({
  source,
  handleMessage(message) {
    if (message.data) return message.withData(1);
  },
  batchers: {
    default: { handleBatch: ([{ data }]) => expectTypeOf(data).toEqualTypeOf<Either>() },
    store: { handleBatch: ([{ data }]) => expectTypeOf(data).toBeNumber() },
  },
});
startPipeline({
  source: ["1"],
  transform: (text) => createMessage(text),
  handleMessage: async (message) => (message.data ? message.withData(1) : message.ack()),
  batchers: {
    default: { handleBatch: ([{ data }]) => expectTypeOf(data).toEqualTypeOf<Either>() },
  },
});
startPipeline({
  source,
  prepareMessages(messages) {
    if (messages.length > 1) return messages.map((message) => message.withData(1));
  },
  rateLimit: {
    limit: 1,
    interval: 1,
    weight: ({ data }) => Number(expectTypeOf(data).toEqualTypeOf<Either>()),
  },
  handleMessage: ({ data }) => void expectTypeOf(data).toEqualTypeOf<Either>(),
  batchers: {
    default: { handleBatch: ([{ data }]) => expectTypeOf(data).toEqualTypeOf<Either>() },
  },
});
startPipeline({
  source,
  prepareMessages: (messages) => (messages[1] ? [messages[1].withData(1)] : undefined),
  batchers: {
    default: { handleBatch: ([{ data }]) => expectTypeOf(data).toEqualTypeOf<Either>() },
  },
});

// Metadata that a handler adds
startPipeline({
  source,
  prepareMessages: (messages) => messages.map((message) => message.withMetadata({ user: "a" })),
  handleMessage: async (message) =>
    message.metadata.user ? message.withMetadata({ size: 1 }) : message.failed(),
  batchers: {
    default: {
      handleBatch: ([{ metadata }]) =>
        expectTypeOf(metadata).toExtend<{ id: number; user: string; size: number }>(),
    },
  },
});
startPipeline({
  source,
  handleMessage: (message) => (message.data ? message.withMetadata({ size: 1 }) : undefined),
  // @ts-expect-error Some messages lack it.
  batchers: { default: { handleBatch: ([{ metadata }]) => metadata.size } },
});
