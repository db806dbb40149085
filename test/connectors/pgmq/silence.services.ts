import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { take, toArray } from "headgate";
import { createPgmq, pgmqSource } from "headgate/pgmq";
import { expect, onTestFinished, test } from "vitest";
import { follow, until, usePostgres } from "./postgres.js";

const db = usePostgres();
const quick = { timeout: 500, retry: { delay: 10 } };
const timedOut = expect.objectContaining({ code: "TIMEOUT" });

/** A pool behind a proxy. After `freeze`, the connections that are open stay so and carry nothing. */
async function freezablePool(options = {}) {
  const sockets: Socket[] = [];
  let swallowed = 0;
  const proxy = createServer((client) => {
    const server = connect(db.server.config.port, "127.0.0.1");
    for (const socket of [client, server]) sockets.push(socket.on("error", () => {}));
    client.pipe(server).pipe(client);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    proxy.close();
  });
  const pool = db.newPool({ port: (proxy.address() as AddressInfo).port, ...options });
  function freeze() {
    for (const socket of sockets)
      socket
        .unpipe()
        .on("data", () => swallowed++)
        .resume();
  }
  return { pool: pool.on("error", () => {}), freeze, swallowed: () => swallowed };
}

// With one place in the pool, nothing works again unless the silent connection gives it up.
test("a silent read is reported, and its connection replaced", async () => {
  const queue = await db.queue([1]);
  const { pool, freeze } = await freezablePool({ max: 1 });
  const { seen, errors } = follow(createPgmq(pool), queue, {
    ...quick,
    notify: false,
    pollInterval: 20,
  });
  await until(async () => (await db.stored(queue)).length === 0);
  freeze();
  await until(() => errors.length > 0);
  await db.pgmq.send(queue, 2);
  await until(() => seen.length === 2);
  expect(errors).toContainEqual(timedOut);
});

test.each(["acknowledgement", "extension"])(
  "a silent %s is reported and repeated",
  async (call) => {
    const queue = await db.queue([1]);
    const { pool, freeze } = await freezablePool({ max: 1 });
    const errors: unknown[] = [];
    const onError = (reason) => errors.push(reason);
    const source = pgmqSource(createPgmq(pool), {
      ...quick,
      queue,
      visibilityTimeout: 3000,
      onError,
    });
    const [message] = await toArray(source.pipe(take(1)));
    freeze();
    if (call === "extension") {
      const visibleAt = async () => (await db.rows(`select vt from pgmq.q_${queue}`))[0].vt;
      await until(async () => (await visibleAt()) - +message.metadata.visibleAt > 500);
    }
    await message.ack();
    expect(errors).toContainEqual(timedOut);
    expect(await db.stored(queue)).toEqual([]);
  },
);

test("a read that is silent at a stop gives up its connection too", async () => {
  const queue = await db.queue();
  const { pool, freeze, swallowed } = await freezablePool();
  await pool.query("select");
  freeze();
  const { pipeline } = follow(createPgmq(pool), queue, { timeout: 1000, notify: false });
  await until(swallowed);
  await pipeline.stop();
  await expect.poll(() => pool.totalCount, { timeout: 5000 }).toBe(0);
});

test("a silent listening connection is reported, and the source hears again", async () => {
  const queue = await db.queue();
  const { pool, freeze } = await freezablePool({ max: 1 });
  const notify = { listener: pool, throttle: 0 };
  const { seen, errors } = follow(db.pgmq, queue, { ...quick, notify });
  // Once the queue notifies, only the periodic check makes the connection listen to it again.
  await until(() => db.notifies(queue));
  const checked = "select from pg_stat_activity where query ~ ('^listen.*' || $1)";
  await until(async () => (await db.rows(checked, [queue])).length > 0);
  freeze();
  for (const n of [1, 2]) {
    await db.pgmq.send(queue, n);
    await until(() => seen.length === n);
  }
  expect(errors).toContainEqual(timedOut);
});

test("a server that accepts connections and never answers is reported", async () => {
  const mute = createServer((socket) => void socket.on("error", () => {}).resume());
  await once(mute.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void mute.close());
  const { port } = mute.address() as AddressInfo;
  const pgmq = createPgmq(db.newPool({ port, connectionTimeoutMillis: 1500 }));
  const source = pgmqSource(pgmq, {
    queue: "jobs",
    notify: true,
    timeout: 100,
    retry: { count: 1 },
  });
  await expect(toArray(source)).rejects.toEqual(timedOut);
});
