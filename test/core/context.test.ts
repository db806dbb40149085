import { asyncMap, flatMap, forEach, from, producer, run } from "headgate";
import { expect, test } from "vitest";

test.each([
  ["asyncMap", (see) => run(from([1]).pipe(asyncMap(async (_, context) => see(context))))],
  ["flatMap", (see) => run(from([1]).pipe(flatMap((_, context) => [see(context)])))],
  ["forEach", (see) => forEach([1], (_, context) => see(context))],
  ["producer", (see) => run(producer((_, context) => (see(context), null)))],
])("the context of %s shows an index and a signal, and nothing of the engine", async (_, start) => {
  let context;
  await start((given) => (context = given));
  expect({ ...context }).toEqual({ index: 0 });
  expect(Object.getOwnPropertyNames(Object.getPrototypeOf(context))).toEqual([
    "constructor",
    "signal",
  ]);
});

test("a task's signal is its own, however late it is read", async () => {
  const contexts = [];
  const task = async (n, context) => (contexts.push(context), n < 3 ? n : Promise.reject("boom"));
  await run(from([0, 1, 2, 3, 4]).pipe(asyncMap(task, { concurrency: 1 }))).catch(() => {});
  expect(contexts.map(({ index, signal }) => [index, signal.aborted])).toEqual(
    [0, 1, 2, 3].map((n) => [n, false]),
  );
});
