// PGMQ with no server. A job that keeps failing is archived after three attempts.
import { PGlite } from "@electric-sql/pglite";
import { pgmq as extension } from "@electric-sql/pglite-pgmq";
import { createPgmq, pgmqSource } from "headgate/pgmq";
import { startPipeline } from "headgate/pipeline";

const MAX_ATTEMPTS = 3;

const db = await PGlite.create({ extensions: { pgmq: extension } });
await db.exec("create extension pgmq");
const pgmq = createPgmq(db);
await pgmq.create("mail");
await pgmq.sendBatch("mail", ["ops@example.com", "nobody"]);

const finished = new AbortController();
await startPipeline({
  // A real service would wait before the next attempt.
  source: pgmqSource<string>(pgmq, { queue: "mail", onFailure: { visibilityTimeout: 0 } }),
  handleMessage({ data }) {
    if (!data.includes("@")) throw new TypeError("not an address");
    console.log("sent to", data); // => sent to ops@example.com
  },
  handleFailed: (messages) =>
    messages.map((message) => {
      if (message.attempt < MAX_ATTEMPTS) return message;
      finished.abort();
      return message.withAction("archive");
    }),
  signal: finished.signal,
}).done;

const { rows } = await db.query("select message, read_ct from pgmq.a_mail");
console.log(rows); // => [ { message: 'nobody', read_ct: 3 } ]
await db.close();
