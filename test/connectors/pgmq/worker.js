// A worker process. It reports each batch that it has handled, and stops when told to.
import { setTimeout as sleep } from "node:timers/promises";
import { createPgmq, pgmqSource } from "headgate/pgmq";
import { startPipeline } from "headgate/pipeline";
import { connect } from "../../support/debian-postgres.js";

const { config, queue, delay, concurrency } = JSON.parse(process.argv[2]);
const pool = connect(config);
const stopping = new AbortController();
process.send([]);
await new Promise((resolve) => process.once("message", resolve));
process.once("message", () => stopping.abort());

await startPipeline({
  source: pgmqSource(createPgmq(pool), { queue, visibilityTimeout: 3000, pollInterval: 100 }),
  processors: { concurrency, maxDemand: 4 },
  handleMessage: () => sleep(delay),
  batchers: {
    default: {
      timeout: 50,
      handleBatch: (messages) =>
        new Promise((resolve) =>
          process.send(
            messages.map(({ data }) => data.n),
            resolve,
          ),
        ),
    },
  },
  signal: stopping.signal,
}).done;
await pool.end();
process.disconnect();
