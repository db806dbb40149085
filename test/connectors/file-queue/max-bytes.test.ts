import fc from "fast-check";
import { openFileQueue } from "headgate/file-queue";
import { beforeEach, expect, test } from "vitest";
import { cases } from "../../support/effort.js";
import { filled, folder, next, opened, range, rest, skipSyncs } from "./support.js";

const big = (letter) => letter.repeat(600);

beforeEach(skipSyncs);

test("a write waits until a consumer has acknowledged, and later ones wait behind it", async () => {
  const queue = await opened(folder(), { maxBytes: 1000 });
  await queue.write(big("a"));
  const waiting = Promise.all([queue.write(big("b")), queue.write("c")]);
  const [message] = await next(queue);
  expect(queue.stats().pending).toBe(1);
  await message.ack();
  await waiting;
  expect(await rest(queue)).toEqual([big("b"), "c"]);
});

test("a purge lets waiting writes in, and closing rejects them", async () => {
  const directory = folder();
  const queue = await opened(directory, { maxBytes: 1000 });
  const [a, b, c] = ["a", "b", "c"].map((letter) => queue.write(big(letter)));
  await Promise.all([a, queue.purge(), b]);
  await Promise.all([expect(c).rejects.toMatchObject({ code: "CLOSED" }), queue.close()]);
  expect(await rest(await opened(directory))).toEqual([big("b")]);
});

test("a queue that is already over the limit opens, and takes writes once drained", async () => {
  const queue = await opened(await filled([range(100)]), { maxBytes: 200 });
  const waiting = queue.write("late");
  for (const message of await next(queue, 100)) await message.ack();
  await waiting;
  expect(await rest(queue)).toEqual(["late"]);
});

test("refuses a record that could never fit, and a bad limit", async () => {
  const queue = await opened(folder(), { maxBytes: 100 });
  await expect(queue.write("x".repeat(31))).rejects.toMatchObject({ code: "LIMIT_EXCEEDED" });
  await queue.write("x".repeat(30));
  expect(() => openFileQueue(folder(), { maxBytes: 0 })).toThrow(/maxBytes/);
});

test("stays within the limit, and delivers everything in order", async () => {
  const sizes = fc.array(fc.nat(330), { minLength: 1, maxLength: 30, size: "max" });
  const property = fc.asyncProperty(
    sizes,
    fc.integer({ min: 400, max: 3000 }),
    async (lengths, maxBytes) => {
      const queue = await opened(folder(), { maxBytes });
      const values = lengths.map((length) => "x".repeat(length));
      const writes = Promise.all(values.map(queue.write));
      for (const value of values) {
        const [message] = await next(queue);
        expect(message.data).toBe(value);
        expect(queue.stats().bytes).toBeLessThanOrEqual(maxBytes);
        await message.ack();
      }
      await writes;
    },
  );
  await fc.assert(property, { numRuns: cases(20) });
});
