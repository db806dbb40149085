import { filter, from, map, prefetch, scan, take, takeWhile, tap, toArray } from "headgate";
import { probeSource } from "headgate/testing";
import { expect, test } from "vitest";
import { boom, count, MIB, raise, range, read } from "./support.js";

const failAtTwo = (n) => (n === 2 ? raise() : n);

test.each([
  ["map", map(failAtTwo)],
  ["tap", tap(failAtTwo)],
  ["scan", scan((_, n) => failAtTwo(n), 0)],
  ["filter", filter((n) => failAtTwo(n) >= 0)],
  ["takeWhile", takeWhile((n) => failAtTwo(n) >= 0)],
])("a throw in %s follows the earlier events and cancels the source", (_, operator) => {
  const probe = probeSource(count());
  const subscriber = read(probe.pipe(operator), 10);
  expect(subscriber).toMatchObject({ events: [0, 1], status: "failed", reason: boom });
  expect(probe.cancellations).toEqual([boom]);
});

test.each([
  ["map", map],
  ["tap", tap],
  ["filter", filter],
  ["takeWhile", takeWhile],
  ["scan", (see) => scan((_, event, index) => see(event, index), 0)],
])("%s counts its index across chunks, from 0 for each subscriber", (_, create) => {
  const seen = [];
  const source = from("abc").pipe(create((_, index) => seen.push(index)));
  read(source, 2).request(2);
  read(source);
  expect(seen).toEqual([0, 1, 2, 0, 1, 2]);
});

test("scan starts each subscriber from the seed", async () => {
  const sums = from([1, 2]).pipe(scan((sum, n) => sum + n, 10));
  expect([await toArray(sums), await toArray(sums)]).toEqual([
    [11, 13],
    [11, 13],
  ]);
});

test("filter asks again for exactly what it rejected", () => {
  const probe = probeSource(count());
  expect(read(probe.pipe(filter((n) => n % 2)), 4).events).toEqual([1, 3, 5, 7]);
  expect(probe.delivered).toBe(8);
});

test("take asks for no more than its count, and ends without another event", () => {
  const probe = probeSource();
  const subscriber = read(probe.pipe(take(2)));
  probe.emit("a", "b");
  expect(subscriber).toMatchObject({ events: ["a", "b"], status: "completed" });
  expect(probe).toMatchObject({ requests: [2], cancellations: [undefined] });
});

test("take(0) reads nothing", async () => {
  const probe = probeSource(count());
  expect(await toArray(probe.pipe(take(0)))).toEqual([]);
  expect(probe).toMatchObject({ requests: [], active: 0 });
});

test("takeWhile stops calling its predicate at the first rejection", () => {
  const seen = [];
  const subscriber = read(from(count()).pipe(takeWhile((n) => seen.push(n) < 3)));
  expect(subscriber).toMatchObject({ events: [0, 1], status: "completed" });
  expect(seen).toEqual([0, 1, 2]);
});

test("map stops making byte chunks while the buffer after it is full", () => {
  let made = 0;
  const chunks = from(range(100)).pipe(map((n) => (made++, new Uint8Array(MIB / 4).fill(n, 0, 1))));
  const subscriber = read(chunks.pipe(prefetch()), 1);
  expect(made).toBeLessThanOrEqual(9);
  subscriber.request(Infinity);
  expect(subscriber.events.map((chunk) => chunk[0])).toEqual(range(100));
  expect(subscriber.status).toBe("completed");
});
