import { asyncMap, batch, concat, filter, flatMap, from, map, merge, prefetch } from "headgate";
import { producer, reduce, stage, take } from "headgate";
import { expect, test } from "vitest";
import { count, MIB, range, read } from "../operators/support.js";

const MILLION = 1_000_000;
const size = (input) => reduce(input, (total) => total + 1, 0);

test("a million requests from inside next", () => {
  let received = 0;
  const subscription = from(count(MILLION))
    .pipe(
      map((n) => n),
      prefetch({ maxDemand: 1 }),
      take(MILLION),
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
  expect(received).toBe(MILLION);
});

test.each([
  ["filter", filter((n) => n === MILLION - 1)],
  ["flatMap", flatMap((n) => (n === MILLION - 1 ? [n] : []))],
])("%s skips a million events for one request", (_, operator) => {
  expect(read(from(count(MILLION)).pipe(operator), 1).events).toEqual([MILLION - 1]);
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
])("a million %s", async (_, operator) => {
  expect(await size(from(count(MILLION)).pipe(operator))).toBe(MILLION);
});

test.each([merge, concat])("%o of 20,000 inputs", async (combine) => {
  expect(await size(combine(...range(20_000).map((n) => [n])))).toBe(20_000);
});

test("100,000 inner sources that are themselves merged", async () => {
  expect(await size(from(count(MILLION / 10)).pipe(flatMap((n) => merge([n]))))).toBe(MILLION / 10);
});

test("map turns one long delivery into large chunks", () => {
  const chunk = new Uint8Array(MIB);
  const once = producer((_, { index }) => (index === 0 ? range(20_000) : null));
  const subscriber = read(once.pipe(map(() => chunk)));
  expect([subscriber.events.length, subscriber.status]).toEqual([20_000, "completed"]);
});
