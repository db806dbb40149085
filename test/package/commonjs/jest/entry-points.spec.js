const { exports: entries } = require("headgate/package.json");
const { asyncMap, from, toArray } = require("headgate");

test.each(Object.keys(entries))("%s loads", (entry) => {
  expect(typeof require(`headgate${entry.slice(1)}`)).toBe("object");
});

test("a stream runs on Jest's fake timers", async () => {
  jest.useFakeTimers();
  const later = (n) => new Promise((resolve) => setTimeout(resolve, 60_000, n * 2));
  const doubled = toArray(from([1, 2]).pipe(asyncMap(later)));
  await jest.runAllTimersAsync();
  expect(await doubled).toEqual([2, 4]);
});
