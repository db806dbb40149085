import {
  broadcast,
  distribute,
  forEach,
  from,
  mergeSorted,
  skip,
  take,
  toArray,
  zip,
} from "headgate";
import { probeSource } from "headgate/testing";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { bytes, counted, readAhead, text } from "../support/large.js";
import { settle } from "../support/time.js";
import { boom, count, never, raise, range, read, thenFail } from "./support.js";

const ascending = (a, b) => a - b;

async function* later(events) {
  yield* events;
}

const KINDS = [(events) => events, (events) => events.values(), later];

/** Lists of numbers, each with the kind of input that gives it. */
const lists = fc.array(fc.tuple(fc.array(fc.nat(5)), fc.constantFrom(...KINDS)), { maxLength: 5 });

async function slowly(source) {
  const events = [];
  await forEach(source, async (event) => events.push(event));
  return events;
}

test("zip gives tuples until the shortest input ends", async () => {
  const property = fc.asyncProperty(
    lists,
    fc.constantFrom(toArray, slowly),
    async (all, collect) => {
      const length = all.length && Math.min(...all.map(([events]) => events.length));
      const tuples = await collect(zip(...all.map(([events, kind]) => kind(events))));
      expect(tuples).toEqual(range(length).map((i) => all.map(([events]) => events[i])));
    },
  );
  await fc.assert(property);
});

test("mergeSorted gives what a stable sort of all inputs gives", async () => {
  const byKey = (a, b) => a.key - b.key;
  const property = fc.asyncProperty(
    lists,
    fc.constantFrom(toArray, slowly),
    async (all, collect) => {
      const sorted = all.map(([keys], input) =>
        keys.toSorted().map((key, index) => ({ key, input, index })),
      );
      const merged = await collect(
        mergeSorted(
          sorted.map((events, i) => all[i][1](events)),
          byKey,
        ),
      );
      expect(merged).toEqual(sorted.flat().sort(byKey));
    },
  );
  await fc.assert(property);
});

describe.each([
  ["zip", (inputs) => zip(...inputs)],
  ["mergeSorted", (inputs) => mergeSorted(inputs, () => 0)],
])("%s", (_, combine) => {
  test("reads nothing without demand, and cancels every input with the reason", async () => {
    const probes = range(3).map(() => probeSource(count()));
    const subscription = combine(probes).connect({ next() {}, error() {}, complete() {} });
    await subscription.cancel("enough");
    for (const probe of probes)
      expect(probe).toMatchObject({ requests: [], cancellations: ["enough"] });
  });

  test("reads one event of each input for a slow consumer", async () => {
    const probes = range(3).map(() => probeSource(count()));
    void forEach(combine(probes), never);
    await settle();
    expect(probes.map(({ delivered }) => delivered)).toEqual([1, 1, 1]);
  });

  test.each([
    ["numbers", (n) => n, 500],
    ["large strings", () => text, 8],
    ["byte chunks", () => bytes, 1],
  ])("holds a bounded amount of %s while another input is silent", async (_, make, most) => {
    const fast = counted(make);
    read(combine([fast, probeSource()]));
    expect(await readAhead(fast)).toBe(most);
  });

  test("a failure cancels the others, also one that is silent", () => {
    const silent = probeSource();
    expect(read(combine([silent, thenFail()]))).toMatchObject({ status: "failed", reason: boom });
    expect(silent.cancellations).toEqual([boom]);
  });

  test("a job that it holds goes back to the other workers", async () => {
    const hub = distribute(range(10));
    const leaver = read(combine([hub.branch({ maxDemand: 4 }), probeSource()]));
    await settle();
    const rest = toArray(hub.branch());
    await leaver.cancel();
    expect((await rest).sort(ascending)).toEqual(range(10));
  });
});

test.each(KINDS)("both work on 1000 inputs (%#)", async (kind) => {
  const inputs = () => range(1000).map((first) => kind([first, first + 1000, first + 2000]));
  expect((await toArray(zip(...inputs()))).flat()).toEqual(range(3000));
  expect(await toArray(mergeSorted(inputs(), ascending))).toEqual(range(3000));
});

test("the events before a failure come first", () => {
  const failed = { status: "failed", reason: boom };
  expect(read(zip(thenFail(1, 2), "abc"))).toMatchObject({
    events: [
      [1, "a"],
      [2, "b"],
    ],
    ...failed,
  });
  expect(read(mergeSorted([thenFail(1, 3), [2, 4]], ascending))).toMatchObject({
    events: [1, 2, 3],
    ...failed,
  });
  const picky = (a, b) => (a === 4 || b === 4 ? raise() : a - b);
  expect(
    read(
      mergeSorted(
        [
          [1, 3],
          [2, 4],
        ],
        picky,
      ),
    ),
  ).toMatchObject({ events: [1, 2], ...failed });
});

test("zip ends with its shortest input, and does not wait for the others", () => {
  const other = probeSource();
  const subscriber = read(zip([1], other));
  other.emit("a");
  expect([subscriber.events, subscriber.status, other.active]).toEqual([
    [[1, "a"]],
    "completed",
    0,
  ]);
});

test("zip pairs two branches of one hub", async () => {
  const hub = broadcast(count());
  const pairs = await toArray(zip(hub.branch(), hub.branch().pipe(skip(1))).pipe(take(5000)));
  expect(pairs).toEqual(range(5000).map((n) => [n, n + 1]));
});

test.each([
  [(a, b) => a > b, /number, got (true|false)/],
  [() => NaN, /got NaN/],
  [async () => raise(), /promise/],
])("a compare that gives no number is an error (%#)", async (compare, message) => {
  await expect(toArray(mergeSorted([[1], [2]], compare))).rejects.toThrow(message);
});

test("bad arguments throw at the call", () => {
  expect(() => mergeSorted(from([]), ascending)).toThrow("inputs must be an array");
  expect(() => mergeSorted([])).toThrow("compare must be a function");
  expect(() => zip([], 5)).toThrow("An input must be");
});
