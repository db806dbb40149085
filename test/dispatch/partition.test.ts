import fc from "fast-check";
import { partition, toArray } from "headgate";
import { manualSubscriber, probeSource } from "headgate/testing";
import { expect, test } from "vitest";
import { count, range } from "../support/events.js";
import { settle } from "../support/time.js";

const parity = { partitions: ["even", "odd"], route: (n) => (n % 2 ? "odd" : "even") };

function split(events, partitions, key?, maxDemand?) {
  const hub = partition(events, { partitions, key });
  return Promise.all(
    range(partitions).map((p) => toArray(hub.branch({ partition: p, maxDemand }))),
  );
}

test("each key stays in one partition, in order", () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.string({ maxLength: 1 }), { maxLength: 200 }),
      fc.integer({ min: 1, max: 5 }),
      fc.integer({ min: 1, max: 20 }),
      async (keys, partitions, maxDemand) => {
        const events = keys.map((key, index) => ({ key, index }));
        const parts = await split(events, partitions, (event) => event.key, maxDemand);
        expect(parts.flat()).toHaveLength(events.length);
        for (const part of parts) {
          const own = new Set(part.map((event) => event.key));
          expect(part).toEqual(events.filter((event) => own.has(event.key)));
        }
      },
    ),
  ));

test.each([
  ["integers", (n) => n * 4],
  ["fractions", (n) => n / 7],
  ["strings", (n) => `sensor-${n}`],
  ["objects", (n) => ({ id: n })],
  ["dates", (n) => new Date(n * 60_000)],
])("%s spread evenly", async (_, key) => {
  for (const part of await split(range(8000), 4, key))
    expect(part.length / 2000).toBeCloseTo(1, 0.7);
});

test("keys hash by content, the same in every release", async () => {
  const keys = ["a", "sensor-7", 42, 0.5, 7n, null, [1, "x"], { a: 1, b: 2 }, { b: 2, a: 1 }];
  const parts = await split(keys, 100);
  expect(keys.map((key) => parts.findIndex((part) => part.includes(key)))).toMatchInlineSnapshot(`
    [
      57,
      62,
      12,
      6,
      90,
      75,
      69,
      73,
      73,
    ]
  `);
});

test("a key that is not plain data is an error", async () => {
  const circular = {};
  circular.self = circular;
  for (const key of [Symbol(), circular]) {
    await expect(split([key], 2)).rejects.toMatchObject({ code: "INVALID_KEY" });
  }
});

test("a branch may take several partitions, and a partition have several branches", async () => {
  const hub = partition(range(4), parity);
  const branches = [["even", "odd"], "odd"].map((partition) => hub.branch({ partition }));
  expect(await Promise.all(branches.map((branch) => toArray(branch)))).toEqual([range(4), [1, 3]]);
});

test("skipped events are asked for again", async () => {
  const hub = partition(count(5000), { partitions: 1, route: (n) => (n === 4999 ? 0 : null) });
  expect(await toArray(hub.branch({ partition: 0, maxDemand: 2 }))).toEqual([4999]);
});

test("a branch that is not full does not hold the others", async () => {
  const hub = partition(count(1900), parity);
  const [even, odd] = [hub.branch({ partition: "even" }), hub.branch({ partition: "odd" })];
  expect(await toArray(even)).toHaveLength(950);
  expect(await toArray(odd)).toHaveLength(950);
});

test("an unclaimed partition is an error that names it, after the earlier events", async () => {
  const probe = probeSource(count());
  const even = manualSubscriber(partition(probe, parity).branch({ partition: "even" }));
  even.request(10);
  await settle();
  expect(even).toMatchObject({ events: [0], reason: { code: "UNCLAIMED_PARTITION" } });
  expect(even.reason.message).toContain('"odd"');
  expect(probe.cancellations).toEqual([even.reason]);
});

test("unclaimed events can be dropped", async () => {
  const hub = partition(range(5), { ...parity, unclaimed: "drop" });
  expect(await toArray(hub.branch({ partition: "odd" }))).toEqual([1, 3]);
});

test("unclaimed events can be held, up to a limit", async () => {
  const hub = partition(count(6000), { ...parity, unclaimed: "hold" });
  const even = toArray(hub.branch({ partition: "even" }));
  await settle();
  await settle();
  expect(hub.stats().branches[0].delivered).toBe(1000);
  expect(await toArray(hub.branch({ partition: "odd" }))).toEqual(
    range(3000).map((n) => 2 * n + 1),
  );
  expect(await even).toHaveLength(3000);
});

test("held events outlast the source", async () => {
  const hub = partition(range(4), { ...parity, unclaimed: "hold" });
  await toArray(hub.branch({ partition: "even" }));
  expect(await toArray(hub.branch({ partition: "odd" }))).toEqual([1, 3]);
});

test("a route to an unknown partition is an error", async () => {
  const hub = partition([1], { partitions: ["a"], route: () => "b" });
  await expect(toArray(hub.branch({ partition: "a" }))).rejects.toThrow(
    'route must return null or one of "a", got "b"',
  );
});

test("bad options throw at the call", () => {
  expect(() => partition([], { partitions: 0 })).toThrow("partitions must be an integer from 1");
  expect(() => partition([], { partitions: ["a", "a"] })).toThrow("distinct names");
  expect(() => partition([], { ...parity, key: String })).toThrow("key must be left out");
  expect(() => partition([], { partitions: 2 }).branch({ partition: 2 })).toThrow(
    "partition must be an integer from 0 to 1, got 2",
  );
  expect(() => partition([], parity).branch()).toThrow('one of "even", "odd", got undefined');
});
