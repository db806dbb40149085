import { asyncMap, batch, concat, filter, flatMap, from, map, merge, prefetch } from "headgate";
import { producer, reduce, stage, take } from "headgate";
import { expect, test } from "vitest";
import { count, MIB, range, read } from "../operators/support.js";
import { load } from "../support/effort.js";

/** Far more than the stack has room for, even in a quick run. */
const MANY = load(1_000_000);
const size = (input) => reduce(input, (total) => total + 1, 0);

test("many requests from inside next", () => {
  let received = 0;
  const subscription = from(count(MANY))
    .pipe(
      map((n) => n),
      prefetch({ maxDemand: 1 }),
      take(MANY),
    )
    .connect({
      next() {
        received++;
        subscription.request(1);
      },
      error: expect.unreachable,
      complete() {},
    });
  subscription.request(1);
  expect(received).toBe(MANY);
});

test.each([
  ["filter", filter((n) => n === MANY - 1)],
  ["flatMap", flatMap((n) => (n === MANY - 1 ? [n] : []))],
])("%s skips many events for one request", (_, operator) => {
  expect(read(from(count(MANY)).pipe(operator), 1).events).toEqual([MANY - 1]);
});

test.each([
  ["inner sources in turn", flatMap((n) => from([n]))],
  ["inner sources, four at once", flatMap((n) => from([n]), { concurrency: 4 })],
  [
    "inner sources, unlimited",
    flatMap((n) => from([n]), { concurrency: Infinity, ordered: false }),
  ],
  ["synchronous tasks", asyncMap((n) => n, { concurrency: 1 })],
  ["batches", batch({ size: 1 })],
  ["events of a stage", stage({ handle: (n) => [n] })],
])("many %s", async (_, operator) => {
  expect(await size(from(count(MANY)).pipe(operator))).toBe(MANY);
});

test.each([merge, concat])("%o of 20,000 inputs", async (combine) => {
  expect(await size(combine(...range(20_000).map((n) => [n])))).toBe(20_000);
});

test("many inner sources that are themselves merged", async () => {
  expect(await size(from(count(MANY / 10)).pipe(flatMap((n) => merge([n]))))).toBe(MANY / 10);
});

test("map turns one long delivery into large chunks", () => {
  const chunk = new Uint8Array(MIB);
  const once = producer((_, { index }) => (index === 0 ? range(20_000) : null));
  const subscriber = read(once.pipe(map(() => chunk)));
  expect([subscriber.events.length, subscriber.status]).toEqual([20_000, "completed"]);
});
