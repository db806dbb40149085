// Works through a PGMQ queue with PGlite, and with a pool of pg that reaches it over a socket.
import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:net";
import { PGlite } from "@electric-sql/pglite";
import { createPgmq, pgmqSource } from "headgate/pgmq";
import { startPipeline } from "headgate/pipeline";
import pg from "pg";

// The extension's package would ask for a newer PGlite, so the test gives its URL instead.
const { pgmq: extension } = await import(process.argv[2]);
const db = await PGlite.create({ extensions: { pgmq: extension } });
await db.exec("create extension pgmq");

async function workThrough(database, queue) {
  const pgmq = createPgmq(database);
  await pgmq.create(queue);
  await pgmq.sendBatch(queue, [{ n: 1 }, "two"]);
  const seen = [];
  const pipeline = startPipeline({
    source: pgmqSource(pgmq, { queue }),
    handleMessage({ data }) {
      if (seen.push(data) === 2) void pipeline.stop();
    },
  });
  await pipeline.done;
  assert.deepEqual(seen, [{ n: 1 }, "two"]);
  assert.deepEqual((await database.query(`select from pgmq.q_${queue}`)).rows, []);
  console.log(queue);
}

/** Passes each whole message to PGlite. All but the first have a byte of type before their length. */
async function serve(socket) {
  let [held, start] = [Buffer.alloc(0), 0];
  for await (const chunk of socket) {
    held = Buffer.concat([held, chunk]);
    while (held.length >= start + 4 && held.length >= start + held.readInt32BE(start)) {
      const end = start + held.readInt32BE(start);
      if (held[0] === "X".charCodeAt(0)) return;
      socket.write(Buffer.from(await db.execProtocolRaw(held.subarray(0, end))));
      [held, start] = [held.subarray(end), 1];
    }
  }
}

await workThrough(db, "pglite");

const server = createServer(serve).listen(0, "127.0.0.1");
await once(server, "listening");
const { address: host, port } = server.address();
const pool = new pg.Pool({ host, port, user: "postgres", database: "postgres", max: 1 });
await workThrough(pool, "pg");
await pool.end();
server.close();
await db.close();
