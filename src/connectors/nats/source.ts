import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import { checkDuration, checkFunction, checkOptions } from "../../core/helpers/options.js";
import type { Source } from "../../core/source.js";
import type { Message } from "../../pipeline/message.js";
import { leasedSource } from "../../pipeline/leases/leased-source.js";
import {
  CONNECTOR_OPTIONS,
  type ConnectorOptions,
  connectorSettings,
} from "../../pipeline/leases/options.js";
import { checkAction, type JetStreamAction } from "./actions.js";
import { JetStreamBroker, type JetStreamMetadata } from "./broker.js";
import type { JetStreamConsumer } from "./client.js";
import { MIN_FETCH_TIMEOUT } from "./limits.js";

/** Options for {@link jetStreamSource}. */
export interface JetStreamSourceOptions extends ConnectorOptions {
  /**
   * What to do with a successful message that has no action of its own.
   * @defaultValue "ack"
   */
  onSuccess?: JetStreamAction;
  /**
   * What to do with a failed message that has no action of its own.
   * @defaultValue a nak with a delay of 5,000 ms
   */
  onFailure?: JetStreamAction;
  /**
   * The most messages in one fetch. Demand and the consumer's `max_batch` limit it too.
   * @defaultValue 1,000
   */
  maxMessages?: number;
  /**
   * Milliseconds that a fetch stays open, at least 1,000. A silent server is noticed in about as long.
   * Messages are emitted as they arrive. With `max_deliver: 1`, each fetch lasts one second instead,
   * and a pipeline's `stop()` waits for the open one to expire.
   * @defaultValue 5,000
   */
  fetchTimeout?: number;
}

/**
 * The messages of a NATS JetStream pull consumer, fetched on demand and delivered at least once.
 * A message's `attempt` is the server's delivery count. Settling resolves once the server has
 * confirmed it. A nak or a term gets no reply, so the source requests the consumer's info after each
 * batch of those.
 *
 * When the client reconnects during a fetch, it repeats the request and can receive more messages
 * than were asked for. The source buffers those and renews their leases.
 *
 * @example
 * ```ts
 * import { type JetStreamConsumer, jetStreamSource } from "headgate/nats";
 *
 * // Stands in for `await jetstream(connection).consumers.get("orders", "billing")`.
 * const consumer: JetStreamConsumer = {
 *   info: async () => ({ config: { ack_policy: "explicit" } }),
 *   fetch: async () => ({
 *     close() {},
 *     async *[Symbol.asyncIterator]() {
 *       yield {
 *         subject: "orders.new",
 *         data: new TextEncoder().encode("tea"),
 *         info: { stream: "orders", streamSequence: 1, deliveryCount: 1 },
 *         ackAck: async () => true,
 *         nak() {},
 *         term() {},
 *         working() {},
 *       };
 *     },
 *   }),
 * };
 *
 * for await (const message of jetStreamSource(consumer)) {
 *   console.log(message.metadata.subject, new TextDecoder().decode(message.data)); // => orders.new tea
 *   await message.ack();
 *   break;
 * }
 * ```
 */
export function jetStreamSource(
  consumer: JetStreamConsumer,
  options: JetStreamSourceOptions = {},
): Source<Message<Uint8Array, JetStreamMetadata, JetStreamAction, never>> {
  warnOfUnknownOptions("jetStreamSource", options, {
    ...CONNECTOR_OPTIONS,
    maxMessages: true,
    fetchTimeout: true,
    onSuccess: { nak: true },
    onFailure: { nak: true },
  });
  checkFunction("consumer.fetch", consumer?.fetch);
  checkFunction("consumer.info", consumer.info);
  const {
    onSuccess = "ack",
    onFailure = { nak: 5000 },
    maxMessages = 1000,
    fetchTimeout = 5000,
  } = checkOptions(options);
  const leases = connectorSettings(options);
  const settings = {
    onSuccess: checkAction("onSuccess", onSuccess),
    onFailure: checkAction("onFailure", onFailure),
    fetchTimeout: Math.ceil(checkDuration("fetchTimeout", fetchTimeout, MIN_FETCH_TIMEOUT)),
    onError: leases.onError,
  };
  return leasedSource(() => new JetStreamBroker(consumer, settings), {
    ...leases,
    maxMessages,
    // The server does the waiting.
    pollInterval: 0,
  });
}
