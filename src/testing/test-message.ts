import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { noop } from "../core/helpers/promises.js";
import {
  createMessage,
  type Message,
  type MessageOptions,
  type Metadata,
} from "../pipeline/message.js";
import type { Pipeline } from "../pipeline/pipeline.js";

/** Options for {@link testMessage} and {@link testBatch}. */
export type TestMessageOptions<M extends object = Metadata> = Pick<
  MessageOptions<M>,
  "metadata" | "attempt"
>;

/**
 * Sends data into a pipeline, past its transformer, and resolves with the message as it was
 * acknowledged. Its batch closes at once.
 *
 * @example
 * ```ts
 * import { startPipeline } from "headgate/pipeline";
 * import { testMessage } from "headgate/testing";
 *
 * await using pipeline = startPipeline({ handleMessage: (message) => message.failed("no") });
 * const { status, reason } = await testMessage(pipeline, "job");
 * console.log(status, reason); // => failed no
 * ```
 */
export async function testMessage<T>(
  pipeline: Pipeline<T>,
  data: T,
  options: TestMessageOptions<object> = {},
): Promise<Message> {
  warnOfUnknownOptions("testMessage", options, { metadata: true, attempt: true });
  const { successful, failed } = await pushAndSettle(pipeline, [data], {
    ...options,
    batchMode: "flush",
  });
  return successful[0] ?? failed[0];
}

/**
 * Sends several messages into a pipeline, and resolves once all are acknowledged. Their batches
 * close by size or time, unless `batchMode` is `"flush"`.
 *
 * @example
 * ```ts
 * import { startPipeline } from "headgate/pipeline";
 * import { testBatch } from "headgate/testing";
 *
 * await using pipeline = startPipeline({
 *   batchers: { default: { size: 2, handleBatch: ([first]) => [first.failed()] } },
 * });
 * const { successful, failed } = await testBatch(pipeline, ["a", "b"]);
 * console.log(successful[0].data, failed[0].data); // => b a
 * ```
 */
export function testBatch<T>(
  pipeline: Pipeline<T>,
  data: readonly T[],
  options: TestMessageOptions<object> & {
    /**
     * With `"flush"`, each message closes its batch at once.
     * @defaultValue "bulk"
     */
    batchMode?: "bulk" | "flush";
  } = {},
): Promise<{ successful: Message[]; failed: Message[] }> {
  warnOfUnknownOptions("testBatch", options, { metadata: true, attempt: true, batchMode: true });
  return pushAndSettle(pipeline, data, options);
}

function pushAndSettle<T>(
  pipeline: Pipeline<T>,
  data: readonly T[],
  {
    batchMode = "bulk",
    ackData,
    metadata,
    attempt,
  }: MessageOptions<object> & { batchMode?: "bulk" | "flush" },
): Promise<{ successful: Message[]; failed: Message[] }> {
  // The caller gets the failures, so the pipeline need not warn of them.
  const stopListening = pipeline.on("ack", noop);
  return new Promise<{ successful: Message[]; failed: Message[] }>((resolve) => {
    const outcome = { successful: [] as Message[], failed: [] as Message[] };
    function ack(successful: Message[], failed: Message[]): void {
      outcome.successful = outcome.successful.concat(successful);
      outcome.failed = outcome.failed.concat(failed);
      if (outcome.successful.length + outcome.failed.length === data.length) resolve(outcome);
    }
    const acknowledger = { ack };
    const messages = data.map((item) =>
      createMessage(item, { acknowledger, ackData, metadata, attempt }).withBatchMode(batchMode),
    );
    pipeline.push(messages);
    if (messages.length === 0) resolve(outcome);
  }).finally(stopListening);
}
