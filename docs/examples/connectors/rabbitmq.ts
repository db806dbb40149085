// A worker that posts each message of the RabbitMQ queue "orders" to WEBHOOK_URL.
import { type Channel, connect, type Message } from "amqplib";
import { leasedSource, startPipeline } from "headgate/pipeline";

const webhook = new URL(process.env.WEBHOOK_URL ?? "");
const url = process.env.AMQP_URL ?? "amqp://localhost";
const connection = await connect(url, { recovery: { maxDelay: 5000, initialMaxRetries: 0 } });
connection.on("error", console.error).on("connect-failed", console.error);

const quorum = { "x-queue-type": "quorum" };
// A message that is rejected, or that keeps crashing its worker, moves safely to "orders.dead".
const deadLettering = {
  "x-delivery-limit": 20,
  "x-dead-letter-exchange": "",
  "x-dead-letter-routing-key": "orders.dead",
  "x-dead-letter-strategy": "at-least-once",
  "x-overflow": "reject-publish",
};

// A lease lasts as long as its channel. When that closes, the server requeues all that it had sent.
let channel: Channel | undefined;
let inbox: { origin: Channel; message: Message }[] = [];
let subscribing: Promise<void> | undefined;

async function subscribe(wake: () => void) {
  const origin = (channel = await connection.createChannel());
  origin.on("error", console.error).on("close", () => ([channel, inbox] = [undefined, []]));
  await origin.assertQueue("orders.dead", { arguments: quorum });
  await origin.assertQueue("orders", { arguments: { ...quorum, ...deadLettering } });
  // The server pushes messages, and this bounds the inbox.
  await origin.prefetch(100);
  await origin.consume("orders", (message) => {
    // No message means that the server has cancelled the consumer.
    if (message) inbox.push({ origin, message });
    else origin.close().catch(console.error);
    wake();
  });
}

const source = leasedSource(({ wake }) => ({
  async fetch(count) {
    // A fetch that is retried joins the attempt that still waits for the connection.
    if (!channel) await (subscribing ??= subscribe(wake).finally(() => (subscribing = undefined)));
    return inbox.splice(0, count);
  },
  describe: ({ message: { content, properties } }) => ({
    data: content.toString(),
    attempt: (properties.headers?.["x-delivery-count"] ?? 0) + 1,
  }),
  settle(outcomes) {
    for (const { delivery, status } of outcomes) {
      // On a new channel, an old delivery tag would settle some other message.
      if (delivery.origin !== channel) continue;
      if (status === "ok") channel.ack(delivery.message);
      else channel.nack(delivery.message, false, status === "released");
    }
  },
}));

const pipeline = startPipeline({
  source,
  processors: { timeout: 20_000 },
  retry: { count: 4, delay: 250 },
  async handleMessage({ data }, { signal }) {
    const response = await fetch(webhook, { method: "POST", body: data, signal });
    await response.body?.cancel();
    if (!response.ok) throw new Error(`The webhook answered ${response.status}`);
  },
  handleFailed: (messages) => messages.forEach(({ reason }) => console.error(reason)),
});
process.once("SIGTERM", () => pipeline.stop());
await pipeline.done;
// Closing the channel first flushes the acknowledgements, and requeues the inbox.
await channel?.close();
await connection.close();
