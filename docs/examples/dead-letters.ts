// Temporary errors are retried. What still fails moves to a dead-letter queue.
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { openFileQueue } from "headgate/file-queue";
import { startPipeline } from "headgate/pipeline";

class Unavailable extends Error {}

let outages = 2;
async function send(address: string): Promise<void> {
  if (!address.includes("@")) throw new TypeError("not an address");
  if (outages-- > 0) throw new Unavailable();
  console.log("sent to", address); // => sent to ops@example.com
}

const folder = await mkdtemp(join(tmpdir(), "mail-"));
const outbox = await openFileQueue<string>(join(folder, "outbox"));
const deadLetters = await openFileQueue<{ address: string; reason: string }>(join(folder, "dead"));
await Promise.all([outbox.write("ops@example.com"), outbox.write("nobody")]);

await startPipeline({
  source: outbox.messages({ follow: false }),
  handleMessage: (message) => send(message.data),
  retry: { count: 3, delay: 10, when: (reason) => reason instanceof Unavailable },
  async handleFailed(messages) {
    await Promise.all(
      messages.map(({ data, reason }) =>
        deadLetters.write({ address: data, reason: String(reason) }),
      ),
    );
    // Only now may they leave the outbox. Had a write thrown, they would come again.
    return messages.map((message) => message.withAction("delete"));
  },
}).done;

for await (const message of deadLetters.messages({ follow: false })) {
  console.log(message.data); // => { address: 'nobody', reason: 'TypeError: not an address' }
  await message.ack();
}
await Promise.all([outbox.close(), deadLetters.close()]);
await rm(folder, { recursive: true });
