import {
  consume,
  flatMap,
  forEach,
  from,
  merge,
  prefetch,
  producer,
  run,
  take,
  toArray,
} from "headgate";
import { Flow } from "headgate/flow";
import { expect, test } from "vitest";
import { range } from "./support.js";

/** Endless generators, and the most that one has been read ahead of another. */
function racers(count, limit = Infinity) {
  const read = Array(count).fill(0);
  const race = { gap: 0 };
  function* racer(side) {
    while (read[side] < limit) {
      race.gap = Math.max(race.gap, read[side] - Math.min(...read));
      yield read[side]++;
    }
  }
  return Object.assign(race, { inputs: range(count).map(racer) });
}

const COMBINERS = {
  merge: (inputs) => merge(...inputs),
  "merge, with a buffer before one input": ([first, ...rest]) =>
    merge(from(first).pipe(prefetch()), ...rest),
  "merge, with a buffer after it": (inputs) => merge(...inputs).pipe(prefetch()),
  "unordered flatMap": (inputs) =>
    from(inputs).pipe(flatMap((input) => input, { concurrency: 8, ordered: false })),
};

const SINKS = {
  run,
  forEach: (input) => forEach(input, () => {}),
  consume: (input) => consume(input, async () => {}),
};

test.each(Object.keys(COMBINERS).flatMap((name) => Object.keys(SINKS).map((sink) => [name, sink])))(
  "%s reads its inputs evenly into %s",
  async (name, sink) => {
    for (const count of [2, 3]) {
      const race = racers(count);
      await SINKS[sink](COMBINERS[name](race.inputs).pipe(take(200_000)));
      expect(race.gap).toBeLessThan(5000);
    }
  },
);

test("a windowed join does not hold one side whole", async () => {
  const race = racers(2, 30_000);
  const [leftKey, rightKey, time] = Array(3).fill((t) => t);
  await Flow.from(race.inputs[0])
    .join(race.inputs[1], { leftKey, rightKey, window: { type: "fixed", size: 10, time } })
    .run();
  expect(race.gap).toBeLessThan(5000);
});

test("merge reads every one of many endless inputs", async () => {
  const sides = range(1500).map((side) => producer((demand) => Array(demand).fill(side)));
  expect(new Set(await toArray(merge(...sides).pipe(take(6000)))).size).toBe(1500);
});
