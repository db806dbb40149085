/** @jest-environment jsdom */
const { from, reduce } = require("headgate");
const { concatMap, lastValueFrom, range } = require("headgate/rxjs");

test("a chain runs in jsdom", async () => {
  expect(await lastValueFrom(range(3).pipe(concatMap(async (n) => n * 2)))).toBe(4);
});

test("a stream that yields to the event loop runs in jsdom", async () => {
  const ones = from(Array(100_000).fill(1).values());
  expect(await reduce(ones, (sum, n) => sum + n, 0)).toBe(100_000);
});
