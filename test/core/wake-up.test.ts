import { asyncMap, broadcast, consume, distribute, from, partition, prefetch } from "headgate";
import { concatMap, mergeMap, toObservable } from "headgate/rxjs";
import * as rx from "rxjs";
import { describe, expect, test } from "vitest";
import { range } from "../support/events.js";
import { bytes, text } from "../support/large.js";
import { onFakeTime, sleep } from "../support/time.js";

const identity = async (event) => event;

async function* slowly(event, count) {
  for (let i = 0; i < count; i++) yield await sleep(5, event);
  await sleep(3);
}

describe.each([
  ["byte chunks", bytes],
  ["objects", { text: text.repeat(16) }],
])("a pause on %s ends for", (_, event) => {
  const inners = (flatten) => from(toObservable(range(8)).pipe(flatten(() => slowly(event, 1))));
  test.each([
    ["distribute", () => distribute(slowly(event, 8)).branch()],
    ["broadcast", () => broadcast(slowly(event, 8)).branch()],
    [
      "partition",
      () => partition(slowly(event, 8), { partitions: 1, route: () => 0 }).branch({ partition: 0 }),
    ],
    ["concatMap", () => inners(concatMap)],
    ["mergeMap", () => inners((project) => mergeMap(project, 2))],
    ["prefetch", () => from(slowly(event, 8)).pipe(prefetch())],
  ])("%s", async (_, create) => {
    const { value } = await onFakeTime(() =>
      consume(create().pipe(asyncMap(identity), asyncMap(identity)), () => sleep(100)),
    );
    expect(value).toMatchObject({ status: "completed", count: 8 });
  });
});

test("a source that can pause does not overflow when a stock map makes its events large", async () => {
  let made = 0;
  let ahead = 0;
  const chunks = toObservable(range(300)).pipe(rx.map(() => (made++, bytes)));
  const { value } = await onFakeTime(() =>
    consume(chunks, (_, { index }) => {
      ahead = Math.max(ahead, made - index);
      return sleep(1);
    }),
  );
  expect(value.count).toBe(300);
  expect(ahead).toBeLessThan(5);
});
