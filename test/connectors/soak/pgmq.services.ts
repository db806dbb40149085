import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished, test } from "vitest";
import { startPgBouncer } from "../../support/pgbouncer.js";
import { usePostgres } from "../pgmq/postgres.js";
import { fill } from "../pgmq/workers.js";
import { MESSAGES, soak } from "./harness.js";

const db = usePostgres();

test("PGMQ behind PgBouncer loses nothing while workers are killed and servers restart", async () => {
  const queue = "soak";
  await fill(db.pgmq, queue, MESSAGES);
  const bouncer = await startPgBouncer(db.server.config);
  onTestFinished(() => bouncer.stop());
  await soak({
    name: "PGMQ",
    worker: new URL("pgmq-worker.js", import.meta.url),
    settings: { config: bouncer.config, queue },
    faults: [
      ({ killWorker }) => killWorker(),
      () => db.server.restart(),
      ({ killWorker }) => killWorker(),
      () => bouncer.kill().then(bouncer.start),
      async () => {
        db.server.crash();
        await sleep(1000);
        db.server.start();
      },
      ({ killWorker }) => killWorker(),
    ],
    isDrained: async () => (await db.pgmq.metrics(queue)).queueLength === 0,
  });
});
