import fc from "fast-check";
import { forEach, toArray } from "headgate";
import { expect, test, vi } from "vitest";
import { settle } from "../../support/time.js";
import { mockStore, valuesOf } from "./mock-store.js";
import { bySeries, encode, outcomeOf, readAll, readingsOf } from "./support.js";

const KIB = 1024;
const readings = readingsOf(50, 90);
const expected = bySeries(readings);
const small = await encode(readings);
const long = await encode(readingsOf(1, 200_000), { blockSize: 1000 });
const wide = await encode(readingsOf(500, 600), { blockSize: 200 });

const inTurn = async (names, read) => {
  const results = [];
  for (const name of names) results.push(await read(name));
  return results;
};
const ORDERS = {
  "at once": (names, read) => Promise.all(names.map(read)),
  "in turn": inTurn,
  backwards: async (names, read) => (await inTurn(names.toReversed(), read)).reverse(),
};

test.each(Object.keys(ORDERS))("50 series of a small file, read %s, share it", async (order) => {
  const store = mockStore(small);
  const archive = await store.open();
  const points = await ORDERS[order]([...expected.keys()], (name) => toArray(archive.read(name)));
  expect(points).toEqual([...expected.values()]);
  expect(store.requests.length).toBeLessThanOrEqual(10);
  expect(store.sent).toBeLessThan(1.01 * small.length);
});

test.each([
  ["at once", 20],
  ["in turn", 60],
])("500 series read %s take at most %d requests", async (order, most) => {
  const store = mockStore(wide);
  const archive = await store.open();
  const names = archive.series.map(({ name }) => name);
  const values = await ORDERS[order](names, (name) => valuesOf(archive, name));
  expect(values[321]).toEqual(Array.from({ length: 600 }, (_, i) => Math.sin(500 * i + 321)));
  expect(store.requests.length).toBeLessThanOrEqual(most);
  expect(store.sent).toBeLessThanOrEqual(wide.length);
});

test.each([0, 4, 250, 499])(
  "an hour of series %d takes under a fiftieth of the file",
  async (id) => {
    const store = mockStore(wide);
    const hour = await valuesOf(await store.open(), `sensor ${id}`, { from: 30_000, to: 33_599 });
    expect(hour).toHaveLength(60);
    expect(store.sent).toBeLessThan(wide.length / 50);
  },
);

test("a slow consumer of a long series gets growing requests, and bounded read-ahead", async () => {
  const store = mockStore(long);
  const archive = await store.open();
  const blockBytes = long.length / 200;
  await forEach(archive.read("sensor 0", { output: "columns" }), async (_, { index }) => {
    await settle();
    const used = (index + 3) * blockBytes;
    expect(store.sent - used).toBeLessThan(Math.min(used, 256 * KIB));
  });
  expect(store.requests.length).toBeLessThan(25);
});

test("any reads give what they give from memory, and fetch no byte twice", async () => {
  const mixed = readingsOf(12, 500);
  const [file, points] = [await encode(mixed, { blockSize: 60 }), bySeries(mixed)];
  const read = fc.tuple(fc.nat(11), fc.nat(30_000), fc.nat(30_000), fc.nat(3));
  const property = fc.asyncProperty(fc.array(read, { maxLength: 12 }), async (reads) => {
    const store = mockStore(file);
    store.intercept = settle;
    const archive = await store.open();
    const check = async ([id, from, length, turns]) => {
      for (let turn = 0; turn < turns; turn++) await settle();
      const [name, to] = [`sensor ${id}`, from + length];
      const wanted = points.get(name).filter(([time]) => time >= from && time <= to);
      expect(await toArray(archive.read(name, { from, to }))).toEqual(wanted);
    };
    await Promise.all(reads.map(check));
    const [, ...parts] = store.requests;
    parts.sort((a, b) => a.start - b.start);
    parts.slice(1).forEach(({ start }, i) => {
      expect(start).toBeGreaterThanOrEqual(parts[i].start + parts[i].body.length);
    });
  });
  await fc.assert(property, { numRuns: 25 });
});

/** Starts two reads that wait for one request, which is answered on `answer()`. */
async function twoReadsOfOneRequest() {
  const store = mockStore(small);
  const archive = await store.open();
  store.requests = [];
  let answer;
  const held = new Promise((resolve) => (answer = resolve));
  store.intercept = () => held;
  const reads = ["sensor 0", "sensor 1"].map((name) => {
    const controller = new AbortController();
    const result = toArray(archive.read(name), { signal: controller.signal }).catch((e) => e);
    return { result, cancel: () => controller.abort("gone") };
  });
  await settle();
  expect(store.requests).toHaveLength(1);
  return { archive, store, reads, answer, signal: store.requests[0].signal };
}

test.each([0, 1])("a shared request outlives read %d", async (id) => {
  const { store, reads, answer, signal } = await twoReadsOfOneRequest();
  reads[id].cancel();
  expect(await reads[id].result).toBe("gone");
  expect(signal.aborted).toBe(false);
  answer();
  expect(await reads[1 - id].result).toEqual(expected.get(`sensor ${1 - id}`));
  expect(store.requests).toHaveLength(1);
});

test("a shared request is aborted with its last read, and a later read asks again", async () => {
  const { archive, store, reads, signal } = await twoReadsOfOneRequest();
  for (const { cancel } of reads) cancel();
  store.intercept = undefined;
  expect(await toArray(archive.read("sensor 0"))).toEqual(expected.get("sensor 0"));
  expect(signal.aborted).toBe(true);
});

test("a failure reaches each read that shares it, and is not kept", async () => {
  const { archive, store, reads, answer } = await twoReadsOfOneRequest();
  answer(new Response(null, { status: 403 }));
  for (const { result } of reads) expect(await result).toMatchObject({ code: "HTTP_STATUS" });
  store.intercept = undefined;
  expect(await readAll(archive)).toEqual(expected);
});

test("bytes are kept for a minute with no timer, so wrong ones do not stay", async () => {
  vi.useFakeTimers();
  const store = mockStore(small);
  const archive = await store.open();
  store.intercept = ({ body, respond }) => respond(body.map((byte) => byte ^ 1));
  expect((await outcomeOf(archive.read("sensor 0"))).error).toMatchObject({ code: "CORRUPT" });
  store.intercept = undefined;
  vi.advanceTimersByTime(60_001);
  expect(await readAll(archive)).toEqual(expected);
  expect(vi.getTimerCount()).toBe(0);

  store.requests = [];
  vi.advanceTimersByTime(59_000);
  expect(await readAll(archive)).toEqual(expected);
  expect(store.requests).toEqual([]);
});

test("the cache keeps no more than 16 MiB, and does not count toward maxBytes", async () => {
  // Archives that are joined have no index, so opening reads them through.
  const store = mockStore(Buffer.concat([small, ...Array(14).fill(long)]));
  expect(store.file.length).toBeGreaterThan(17 * KIB * KIB);
  const archive = await store.open({ maxBytes: 4 * KIB * KIB });
  store.requests = [];
  expect(await toArray(archive.read("sensor 30"))).toEqual(expected.get("sensor 30"));
  expect(store.requests).not.toEqual([]);
});
