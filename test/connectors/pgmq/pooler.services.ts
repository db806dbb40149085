import { toArray } from "headgate";
import { createPgmq, pgmqSource } from "headgate/pgmq";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startPgBouncer } from "../../support/pgbouncer.js";
import { follow, until, usePostgres } from "./postgres.js";

const db = usePostgres();
const retry = { delay: 20, maxDelay: 100, count: 1000 };
let bouncer;
beforeAll(async () => void (bouncer = await startPgBouncer(db.server.config)));
afterAll(() => bouncer?.stop());

const pooled = (options = {}) =>
  createPgmq(db.newPool({ ...bouncer.config, ...options }).on("error", () => {}));

test.each([false, true])("a source outlasts a crash of PostgreSQL (notify %s)", async (notify) => {
  const queue = await db.queue([1]);
  const options = notify
    ? { notify: { listener: db.newPool(), throttle: 0 }, pollInterval: 500 }
    : { notify, pollInterval: 20 };
  const { seen, errors } = follow(pooled(), queue, { ...options, retry });
  await until(async () => (await db.stored(queue)).length === 0);
  db.server.crash();
  await until(() => errors.some(({ code }) => code === "08P01")).finally(db.server.start);
  if (notify) await until(() => db.notifies(queue));
  await db.pgmq.send(queue, 2);
  await until(async () => (await db.stored(queue)).length === 0);
  expect(seen).toEqual([1, 2]);
});

test("a direct listener hears sends, and reports nothing", async () => {
  const queue = await db.queue();
  const notify = { listener: db.newPool(), throttle: 0 };
  const { seen, errors } = follow(pooled(), queue, { notify });
  await until(
    async () =>
      (await db.rows("select from pg_stat_activity where query ~ '^unlisten.*probe'")).length,
  );
  await pooled().send(queue, 1);
  await until(() => seen.length === 1);
  expect(errors).toEqual([]);
});

test("listening through the pooler is reported, and polling goes on", async () => {
  const queue = await db.queue();
  const { seen, errors } = follow(pooled(), queue, { pollInterval: 300 });
  await until(() => errors.length > 0);
  await db.pgmq.send(queue, 1);
  await until(() => seen.length === 1);
  expect(errors).toMatchObject([{ code: "PGMQ_NOTIFY_UNHEARD" }]);
});

test.each([
  [{ user: "stranger" }, "PGMQ_PERMISSION_DENIED"],
  [{ database: "absent" }, "PGMQ_REFUSED"],
  [{ statement_timeout: 1000 }, "PGMQ_REFUSED"],
])("the pooler's refusal of %o ends the stream", async (options, code) => {
  const source = pgmqSource(pooled(options), { queue: "jobs" });
  await expect(toArray(source)).rejects.toMatchObject({ code, cause: { code: "08P01" } });
});

test("a protocol violation that PostgreSQL itself reports ends the stream", async () => {
  const pgmq = createPgmq({ query: (text) => db.pool.query(text, ["too few"]) });
  await expect(toArray(pgmqSource(pgmq, { queue: "jobs" }))).rejects.toMatchObject({
    code: "PGMQ_REFUSED",
    cause: { code: "08P01" },
  });
});
