import { deepStrictEqual, strictEqual } from "node:assert";
import { createPgmq, pgmqSource } from "headgate/pgmq";
import { startPipeline } from "headgate/pipeline";
import { fill, startWorkers } from "../../connectors/pgmq/workers.js";
import { hasDebianPostgres, startPostgres } from "../../support/debian-postgres.js";
import { faster, median } from "../measure.js";

export const missing = hasDebianPostgres
  ? undefined
  : "Debian's postgresql-15 and postgresql-15-partman";

const MESSAGES = 20_000;
const BATCH = 100;
const sumBelow = (count) => (count * (count - 1)) / 2;

const onFreshServer = (measure) => async () => {
  const server = await startPostgres();
  try {
    return await measure(server, createPgmq(server.pool));
  } finally {
    await server.stop();
  }
};

/** The median rate at which `drain` empties three queues. */
const onPgmq = (drain) =>
  onFreshServer(async ({ pool }, pgmq) => {
    const rates = [];
    for (const queue of ["a", "b", "c"]) {
      await fill(pgmq, queue, MESSAGES);
      const start = performance.now();
      strictEqual(await drain(queue, pool, pgmq), sumBelow(MESSAGES));
      rates.push(MESSAGES / ((performance.now() - start) / 1000));
      strictEqual((await pgmq.metrics(queue)).queueLength, 0);
    }
    return median(rates);
  });

async function pipeline(queue, _, pgmq) {
  let [sum, count] = [0, 0];
  const running = startPipeline({
    source: pgmqSource(pgmq, { queue, visibilityTimeout: 30_000 }),
    processors: { concurrency: 10, maxDemand: 20 },
    handleMessage({ data }) {
      sum += data.n;
      if (++count === MESSAGES) void running.stop();
    },
  });
  await running.done;
  return sum;
}

async function loop(queue, pool) {
  let sum = 0;
  for (let count = 0; count < MESSAGES; count += BATCH) {
    const { rows } = await pool.query("select * from pgmq.read($1::text, 30, $2::int)", [
      queue,
      BATCH,
    ]);
    for (const { message } of rows) sum += message.n;
    await pool.query("select pgmq.delete($1::text, $2::bigint[])", [
      queue,
      rows.map((row) => row.msg_id),
    ]);
  }
  return sum;
}

const withWorkers = (length) =>
  onFreshServer(async ({ config }, pgmq) => {
    const count = 3000;
    await fill(pgmq, "jobs", count);
    const seen = new Set();
    let finish;
    const finished = new Promise((resolve) => (finish = resolve));
    const workers = await startWorkers(
      length,
      { config, queue: "jobs", delay: 20, concurrency: 16 },
      (numbers) => {
        for (const n of numbers) seen.add(n);
        if (seen.size === count) finish(performance.now());
      },
    );
    const start = performance.now();
    const seconds = ((await finished) - start) / 1000;
    deepStrictEqual(await workers.stop(), Array(length).fill(0));
    return count / seconds;
  });

export default {
  drain: {
    title: "Draining a PGMQ queue",
    method:
      "20,000 messages of about 120 bytes on PostgreSQL 15 with fsync on, the median of three queues. The " +
      "peer reads and deletes 100 at a time. The pipeline has a no-op handler, and holds up to 200.",
    unit: "messages/s",
    contestants: { Headgate: onPgmq(pipeline), "a loop on pg": onPgmq(loop) },
    targets: (figures) => [faster(figures, "Headgate", "a loop on pg", 1)],
  },
  workers: {
    title: "PGMQ worker processes",
    method: "3000 PGMQ messages. Each worker has 16 processors, whose handler waits for 20 ms.",
    unit: "messages/s",
    rounds: 3,
    contestants: { "One worker": withWorkers(1), "Three workers": withWorkers(3) },
    targets: (figures) => [faster(figures, "Three workers", "One worker", 2.5)],
  },
};
