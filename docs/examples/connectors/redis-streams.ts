// A worker that posts each entry of the Redis stream "orders" to WEBHOOK_URL. It needs Redis 7.
import { hostname } from "node:os";
import { leasedSource, startPipeline } from "headgate/pipeline";
import { createClient } from "redis";

type Entry = { id: string; message: Record<string, string>; attempt?: number };

const webhook = new URL(process.env.WEBHOOK_URL ?? "");
const leaseTime = Number(process.env.LEASE_TIME ?? 30_000);
const [stream, group, consumer] = ["orders", "webhooks", hostname()];

// The client reconnects by itself. Until then its commands fail, and the source retries them.
const redis = createClient({ url: process.env.REDIS_URL, disableOfflineQueue: true });
await redis.on("error", console.error).connect();
await redis.xGroupCreate(stream, group, "0", { MKSTREAM: true }).catch((error) => {
  if (!error.message.startsWith("BUSYGROUP")) throw error;
});

/** Takes over entries whose leases have lapsed, because they failed or their worker died. */
async function reclaim(count: number): Promise<Entry[]> {
  const idle = await redis.xPendingRange(stream, group, "-", "+", count, { IDLE: leaseTime });
  if (idle.length === 0) return [];
  const attempts = new Map(idle.map(({ id, deliveriesCounter }) => [id, deliveriesCounter + 1]));
  // Redis checks the idle time again, so only one worker gets each.
  const claimed = await redis.xClaim(stream, group, consumer, leaseTime, [...attempts.keys()]);
  return claimed.flatMap((entry) => (entry ? { ...entry, attempt: attempts.get(entry.id) } : []));
}

/** Does not BLOCK, which would hold up the acknowledgements on the same connection. */
async function readNew(count: number): Promise<Entry[]> {
  const reply = await redis.xReadGroup(group, consumer, { key: stream, id: ">" }, { COUNT: count });
  return reply?.[0].messages ?? [];
}

/** A lease is an entry's idle time. Setting it this way counts no delivery. */
async function setIdle(ids: string[], time: number) {
  if (ids.length > 0) await redis.xClaimJustId(stream, group, consumer, 0, ids, { IDLE: time });
}

const source = leasedSource({
  async fetch(count) {
    const lapsed = await reclaim(count);
    return lapsed.length > 0 ? lapsed : readNew(count);
  },
  describe: ({ id, message, attempt }) => ({ data: message, metadata: { id }, attempt }),
  leaseTime,
  async extend(entries) {
    const ids = entries.map(({ id }) => id);
    await setIdle(ids, 0);
  },
  // A failed entry stays pending, so it comes again when its lease lapses.
  async settle(outcomes) {
    const idsOf = (wanted: string) =>
      outcomes.filter(({ status }) => status === wanted).map(({ delivery }) => delivery.id);
    if (idsOf("ok").length > 0) await redis.xAck(stream, group, idsOf("ok"));
    await setIdle(idsOf("released"), leaseTime);
  },
});

const pipeline = startPipeline({
  source,
  processors: { timeout: 20_000 },
  async handleMessage({ data, metadata, attempt }, { signal }) {
    // This comes first, to catch an entry that crashes its worker too.
    if (attempt > 5) return void (await redis.xAdd("orders:dead", "*", data));
    const body = JSON.stringify(data);
    const headers = { "content-type": "application/json", "idempotency-key": metadata.id };
    const response = await fetch(webhook, { method: "POST", body, headers, signal });
    await response.body?.cancel();
    if (!response.ok) throw new Error(`The webhook answered ${response.status}`);
  },
  handleFailed: (messages) => messages.forEach(({ reason }) => console.error(reason)),
});
process.once("SIGTERM", () => pipeline.stop());
await pipeline.done.finally(() => redis.destroy());
