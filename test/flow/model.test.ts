import fc from "fast-check";
import { producer } from "headgate";
import { Flow } from "headgate/flow";
import { expect, test } from "vitest";
import { cases } from "../support/effort.js";

const layer = fc
  .tuple(fc.integer({ min: 1, max: 6 }), fc.integer({ min: 1, max: 12 }), fc.nat())
  .map(([stages, maxDemand, min]) => ({ stages, maxDemand, minDemand: min % maxDemand }));
const setting = fc.record({
  first: layer,
  second: layer,
  chunk: fc.integer({ min: 1, max: 9 }),
  lags: fc.array(fc.nat(6), { minLength: 1 }),
});
const readings = fc
  .array(fc.record({ key: fc.nat(4), time: fc.integer({ min: -20, max: 60 }) }), {
    maxLength: 60,
    size: "max",
  })
  .map((list) => list.map((reading, id) => ({ ...reading, id })));

function chunked(events, { chunk }) {
  const rest = [...events];
  return producer(async () => (rest.length > 0 ? rest.splice(0, chunk) : null));
}

/** Makes a callback take an uneven number of microtasks, or none. */
function uneven({ lags }, callback) {
  let calls = 0;
  return (...args) => {
    const lag = lags[calls++ % lags.length];
    if (lag === 0) return callback(...args);
    return Array.from({ length: lag * 3 })
      .reduce((wait) => wait.then(), Promise.resolve())
      .then(() => callback(...args));
  };
}

const sorted = (list) => list.map((item) => JSON.stringify(item)).sort();
const groups = (list, key) =>
  [...new Set(list.map(key))].map((name) => [name, list.filter((item) => key(item) === name)]);
const holds = (...args) => fc.assert(fc.asyncProperty(...args), { numRuns: cases(150) });
const keyOf = (reading) => reading.key;
const start = (events, given) =>
  Flow.from(chunked(events, given), given.first).map(uneven(given, (event) => event));

test("steps give what the array methods give", () =>
  holds(fc.array(fc.nat(30), { size: "medium" }), setting, async (numbers, given) => {
    const twice = (n) => [n, n + 100];
    const results = await start(numbers, given)
      .flatMap(uneven(given, twice))
      .reject(uneven(given, (n) => n % 3 === 0))
      .shuffle(given.second)
      .mapBatch(uneven(given, (batch) => batch.map((n) => [n, n])))
      .mapValues(uneven(given, String))
      .toArray();
    expect(sorted(results)).toEqual(
      sorted(
        numbers
          .flatMap(twice)
          .filter((n) => n % 3 !== 0)
          .map((n) => [n, String(n)]),
      ),
    );
  }));

test("each key's events stay in the order of the input", () =>
  holds(readings, setting, async (events, given) => {
    const flow = start(events, given)
      .partition({ ...given.second, key: keyOf })
      .map(uneven(given, (event) => event));
    expect(sorted(await flow.groupBy(uneven(given, keyOf)).toArray())).toEqual(
      sorted(groups(events, keyOf)),
    );
  }));

test("uniqBy keeps each key's first event, and takeSort the least", () =>
  holds(readings, setting, fc.nat(5), async (events, given, count) => {
    const split = () => start(events, given).partition({ ...given.second, key: keyOf });
    const firsts = groups(events, keyOf).map(([, [first]]) => first);
    expect(sorted(await split().uniqBy(keyOf).toArray())).toEqual(sorted(firsts));
    const times = events.map((event) => event.time).sort((a, b) => a - b);
    expect(
      await split()
        .map((event) => event.time)
        .takeSort(count)
        .toArray(),
    ).toEqual([times.slice(0, count)]);
    const keys = await split()
      .groupBy(keyOf)
      .takeSort(count, ([a], [b]) => b - a)
      .toArray();
    expect(keys).toEqual([
      groups(events, keyOf)
        .sort(([a], [b]) => b - a)
        .slice(0, count),
    ]);
  }));

function inTime(events, size, allowedLateness) {
  let newest = -Infinity;
  return events.filter(({ time }) => {
    const onTime = (Math.floor(time / size) + 1) * size + allowedLateness > newest;
    newest = Math.max(newest, time);
    return onTime;
  });
}

test("fixed windows and their late events do not depend on stages, demand or chunking", () =>
  holds(
    readings,
    setting,
    fc.integer({ min: 1, max: 15 }),
    fc.nat(40),
    async (events, given, size, allowedLateness) => {
      const late = [];
      const window = {
        type: "fixed",
        size,
        allowedLateness,
        time: (event) => event.time,
        onLate: (event) => late.push(event),
      };
      const windows = await start(events, given)
        .partition({ ...given.second, key: keyOf, window })
        .map(uneven(given, (event) => event.id))
        .uniq()
        .reduce(
          () => [],
          uneven(given, (ids, id) => [...ids, id]),
        )
        .departition({
          init: () => [],
          merge: (all, ids) => [...all, ...ids],
          done: (ids, { id }) => [id, ids.sort((a, b) => a - b)],
        })
        .toArray();
      const kept = inTime(events, size, allowedLateness);
      const model = groups(kept, ({ time }) => Math.floor(time / size) * size + 0);
      expect(windows).toEqual(
        model.sort(([a], [b]) => a - b).map(([id, list]) => [id, list.map((event) => event.id)]),
      );
      expect(late).toEqual(events.filter((event) => !kept.includes(event)));
    },
  ));

test("joins give what nested loops give, bounded or windowed", () =>
  holds(
    readings,
    readings,
    setting,
    fc.constantFrom("inner", "left", "right", "full"),
    fc.boolean(),
    async (left, right, given, type, windowed) => {
      const window = windowed
        ? { type: "fixed", size: 10, allowedLateness: 25, time: (event) => event.time, onLate() {} }
        : undefined;
      const pairs = await start(left, given)
        .join(chunked(right, given), {
          ...given.second,
          type,
          leftKey: keyOf,
          rightKey: keyOf,
          window,
        })
        .toArray();
      const [lefts, rights] = [left, right].map((side) => (windowed ? inTime(side, 10, 25) : side));
      const match = (a, b) =>
        a.key === b.key && (!windowed || Math.floor(a.time / 10) === Math.floor(b.time / 10));
      const alone = (side, other, kept) =>
        kept ? side.filter((a) => !other.some((b) => match(a, b))) : [];
      expect(sorted(pairs)).toEqual(
        sorted([
          ...lefts.flatMap((a) => rights.filter((b) => match(a, b)).map((b) => [a, b])),
          ...alone(lefts, rights, type === "left" || type === "full").map((a) => [a, undefined]),
          ...alone(rights, lefts, type === "right" || type === "full").map((b) => [undefined, b]),
        ]),
      );
    },
  ));
