import { createPgmq, pgmqSource } from "headgate/pgmq";
import { connect } from "../../support/debian-postgres.js";
import { work } from "./work.js";

const { config, queue } = JSON.parse(process.argv[2]);
const pool = connect(config);
const source = pgmqSource(createPgmq(pool), {
  queue,
  visibilityTimeout: 3000,
  pollInterval: 100,
  retry: { maxDelay: 1000, count: 60 },
});
await work(source, ({ data }) => data.n);
await pool.end();
