import { createPgmq } from "headgate/pgmq";
import { expect, test } from "vitest";
import { range } from "../../support/events.js";
import { dataOf, inGroups, usePostgres } from "./postgres.js";

const db = usePostgres();
const invalid = { code: "INVALID_OPTION" };

test("queues are created, listed, measured, purged and dropped", async () => {
  const { pgmq } = db;
  await pgmq.create("fast", { unlogged: true });
  await pgmq.createFifoIndex("fast");
  expect(await pgmq.list()).toContainEqual({
    queue: "fast",
    unlogged: true,
    partitioned: false,
    createdAt: expect.any(Date),
  });
  expect(await pgmq.metrics("fast")).toMatchObject({ queueLength: 0, oldestAge: null });
  await pgmq.sendBatch("fast", [1, 2, 3]);
  await pgmq.read("fast");
  const counts = { queue: "fast", queueLength: 3, visibleLength: 2, totalMessages: 3 };
  expect(await pgmq.metricsAll()).toContainEqual(expect.objectContaining(counts));
  expect([await pgmq.purge("fast"), await pgmq.drop("fast"), await pgmq.drop("fast")]).toEqual([
    3,
    true,
    false,
  ]);
});

test("arrays, null and text that looks like SQL come back as they were sent", async () => {
  const values = [[1, 2], [3, 4], null, "'); drop table x; --", '{"a"}', { é: ["\\", "😀"] }];
  const queue = await db.queue(values, { headers: values.map((_, n) => (n ? { n } : undefined)) });
  const records = await db.pgmq.read(queue, { limit: 10 });
  expect(dataOf(records)).toEqual(values);
  expect(records[0]).toMatchObject({ id: "1", readCount: 1 });
  expect(records.slice(0, 2).map(({ headers }) => headers)).toEqual([{}, { n: 1 }]);
  expect(Math.abs(+records[0].enqueuedAt - Date.now())).toBeLessThan(20_000);
});

test("ids keep all 64 bits, and each change returns those it found", async () => {
  const queue = await db.queue();
  await db.rows(`alter table pgmq.q_${queue} alter msg_id restart with 9223372036854775801`);
  const [a, b, c] = await db.pgmq.sendBatch(queue, ["a", "b", "c"]);
  expect(a).toBe("9223372036854775801");
  expect(await db.pgmq.delete(queue, [a, "5"])).toEqual([a]);
  expect(await db.pgmq.archive(queue, b)).toEqual([b]);
  expect(await db.pgmq.setVisibilityTimeout(queue, [a, c], 60_000)).toEqual([c]);
  expect(await db.pgmq.read(queue)).toEqual([]);
  await db.pgmq.setVisibilityTimeout(queue, c, new Date(0));
  expect(await db.pgmq.pop(queue)).toMatchObject([{ id: c, readCount: 0 }]);
  expect([await db.stored(queue), await db.stored(queue, "a")]).toEqual([[], ["b"]]);
});

test("delays and conditions hide messages", async () => {
  const queue = await db.queue([{ kind: "a" }, { kind: "b" }]);
  await db.pgmq.send(queue, "later", { delay: 60_000 });
  await db.pgmq.send(queue, "tomorrow", {
    delay: new Date(Date.now() + 86_400_000),
    headers: { a: 1 },
  });
  await db.pgmq.send(queue, "due", { delay: new Date(0) });
  expect(dataOf(await db.pgmq.read(queue, { limit: 9, condition: { kind: "b" } }))).toEqual([
    { kind: "b" },
  ]);
  expect(dataOf(await db.pgmq.read(queue, { limit: 9 }))).toEqual([{ kind: "a" }, "due"]);
});

test("reads are in numeric order after rows have moved", async () => {
  const queue = await db.queue(range(100));
  await db.pgmq.read(queue, { limit: 3, visibilityTimeout: 0 });
  expect(dataOf(await db.pgmq.read(queue, { limit: 100, visibilityTimeout: 0 }))).toEqual(
    range(100),
  );
  expect(dataOf(await db.pgmq.pop(queue, { limit: 100 }))).toEqual(range(100));
});

test.each([
  ["oldest", undefined, "AAAB"],
  ["oldest", { timeout: 1000 }, "AAAB"],
  ["round-robin", undefined, "ABCA"],
  ["round-robin", { timeout: 1000 }, "ABCA"],
  ["head", undefined, "ABC"],
] as const)("the grouped read %s with poll %o gives %s", async (strategy, poll, expected) => {
  const queue = await db.queue([..."AAABBC"], inGroups("AAABBC"));
  expect(dataOf(await db.pgmq.readGrouped(queue, { strategy, poll, limit: 4 })).join("")).toBe(
    expected,
  );
});

test("a poll waits for a message, and one of no length still looks", async () => {
  const queue = await db.queue(["now"]);
  await db.pgmq.send(queue, "soon", { delay: 1 });
  expect(dataOf(await db.pgmq.read(queue, { poll: { timeout: 0 } }))).toEqual(["now"]);
  expect(dataOf(await db.pgmq.read(queue, { poll: { timeout: 9000, interval: 20 } }))).toEqual([
    "soon",
  ]);
});

test("calls are part of the caller's transaction", async () => {
  const [queue, client] = [await db.queue(), await db.newClient()];
  for (const end of ["rollback", "commit"]) {
    await client.query("begin");
    await createPgmq(client).send(queue, end);
    expect(await db.stored(queue)).toEqual([]);
    await client.query(end);
  }
  expect(await db.stored(queue)).toEqual(["commit"]);
});

test("a reader whose lease ran out can still delete", async () => {
  const queue = await db.queue([1]);
  const [{ id }] = await db.pgmq.read(queue, { visibilityTimeout: 0 });
  expect(await db.pgmq.read(queue)).toMatchObject([{ id, readCount: 2 }]);
  expect(await db.pgmq.delete(queue, id)).toEqual([id]);
});

test("a bad value fails the whole batch, and an empty batch is none", async () => {
  const queue = await db.queue();
  const send = (value, options?) => db.pgmq.sendBatch(queue, ["fine", value], options);
  await expect(send("\0")).rejects.toMatchObject({
    code: "PGMQ_REFUSED",
    cause: { code: "22P05" },
  });
  await expect(send("\ud800")).rejects.toMatchObject({
    code: "PGMQ_REFUSED",
    cause: { code: "22P02" },
  });
  await expect(send(undefined)).rejects.toThrow("index 1 has no JSON form");
  await expect(send(1n)).rejects.toThrow("index 1 has no JSON form");
  await expect(send(1, { headers: [{}] })).rejects.toMatchObject(invalid);
  await expect(send(1, { delay: new Date(NaN) })).rejects.toMatchObject(invalid);
  await expect(db.pgmq.delete(queue, "1,2")).rejects.toMatchObject(invalid);
  expect([await db.pgmq.sendBatch(queue, []), await db.stored(queue)]).toEqual([[], []]);
});

test.each(["", "Jobs", "a-b", "a b", "a;b", "é", "q".repeat(48)])(
  "the name %j is refused",
  async (queue) => {
    await expect(db.pgmq.create(queue)).rejects.toMatchObject(invalid);
  },
);

test("a name too long for a partitioned archive is refused", async () => {
  await expect(db.pgmq.convertArchivePartitioned("q".repeat(44))).rejects.toMatchObject(invalid);
});
