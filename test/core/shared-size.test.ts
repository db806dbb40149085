import { asyncMap, batch, broadcast, channel, consume, forEach } from "headgate";
import { from, map, prefetch, toArray } from "headgate";
import { manualSubscriber } from "headgate/testing";
import { Subject } from "rxjs";
import { describe, expect, test, vi } from "vitest";
import { never, range } from "../support/events.js";
import { expectCollected } from "../support/garbage.js";
import { bytes, counted, MIB, readAhead, text } from "../support/large.js";
import { stuckBuffers } from "../support/stuck-consumers.js";
import { settle } from "../support/time.js";

const table = new Uint8Array(20 * MIB);
/** A new object of 1 MiB, which costs the test no memory. */
const fresh = () => bytes.subarray();

const shared = {
  "a typed array": [table],
  "a record with a typed array": [{ table }],
  "a long array": [Array(100_000).fill("x".repeat(200))],
  "a Map": [new Map(range(20_000).map((n) => [n, { name: text.slice(0, 1000) }]))],
  "nested records": [{ a: { b: range(20).map(() => ({ c: { text } })) } }],
  "a record with a string": [{ text }],
  "objects that alternate": range(3).map(() => ({ table: table.subarray() })),
};

describe.each(Object.entries(shared))("events that share %s", (_, contexts) => {
  const make = (id) => ({ id, context: contexts[id % contexts.length] });

  test.each([
    ["a generator", () => counted(make, 3000)],
    ["an array", () => range(3000).map(make)],
    ["a map", () => from(range(3000)).pipe(map(make))],
    ["prefetch", () => from(counted(make, 3000)).pipe(prefetch())],
    ["a hub", () => broadcast(counted(make, 3000)).branch()],
  ])("reach consume in bulk from %s", async (_, input) => {
    for (const options of [{}, { maxBytes: 4 * MIB }]) {
      let calls = 0;
      const { count } = await consume(input(), async () => void calls++, options);
      expect(count).toBe(3000);
      expect(calls).toBeLessThan(30);
    }
  });
});

const buffers = {
  ...stuckBuffers,
  "two buffers": (input, options?) => consume(from(input).pipe(prefetch(options)), never, options),
  asyncMap: (input, options?) =>
    toArray(
      from(input).pipe(
        asyncMap(async (event, { index }) => (index === 0 ? never() : event), {
          concurrency: 2,
          window: 1000,
          ...options,
        }),
      ),
    ),
  async channel(input, options?) {
    const jobs = channel(options);
    void forEach(jobs, never);
    for (const event of input) await jobs.send(event);
  },
};

/** Gives the same new object to `size` events in a row. */
function inGroups(size, create, wrap) {
  let part;
  return (id) => wrap((part = id % size === 0 ? create() : part), id % size);
}

const context = { bytes };
const wide = Object.fromEntries(range(64).map((n) => [n, range(16).map(() => ({ n }))]));
const sameEvent = { context };

/** Each adds 1 MiB for every so many events. */
const unshared = {
  "their own objects": [1, () => ({ context, own: fresh() })],
  "their own objects, behind a wide shared one": [1, () => ({ wide, a: { b: [[fresh()]] } })],
  "new views of one buffer": [1, () => ({ view: new DataView(bytes.buffer) })],
  strings: [1, () => ({ context, text })],
  "one byte chunk": [1, () => bytes],
  "one event": [1, () => sameEvent],
  "objects that pairs share": [2, inGroups(2, fresh, (part) => ({ part }))],
  "shared objects that grow": [
    2,
    inGroups(
      2,
      () => ({ request: { body: text.slice(0, 5000) } }),
      (job, step) => {
        if (step === 1) job.request.result = fresh();
        return { job };
      },
    ),
  ],
};

describe.each(Object.entries(buffers))("%s with a stuck consumer", (_, start) => {
  test.each([undefined, 4 * MIB])("reads past shared data (maxBytes: %s)", async (maxBytes) => {
    const source = counted((id) => ({ id, context }), 400);
    void start(source, { maxBytes });
    expect(await readAhead(source)).toBe(400);
  });

  test.each(Object.entries(unshared))("stops for %s", async (_, [period, make]) => {
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    const [usual, chosen] = [counted(make), counted(make)];
    void start(usual);
    expect(await readAhead(usual)).toBeLessThanOrEqual(80 * period);
    void start(chosen, { maxBytes: 2 * MIB });
    expect(await readAhead(chosen)).toBeLessThanOrEqual(10 * period);
  });
});

test("a buffer that can overflow counts shared data once", () => {
  const kept = (make) => {
    const subject = new Subject();
    const reader = manualSubscriber(from(subject, { buffer: { maxBytes: 3 * MIB } }));
    for (let i = 0; i < 100; i++) subject.next(make());
    reader.request(Infinity);
    return reader.events.length;
  };
  expect([kept(() => ({ bytes })), kept(() => ({ own: fresh() }))]).toEqual([100, 3]);
});

test("a batch, which may be serialized, counts shared data for each event", async () => {
  const batches = await toArray(
    from(counted(() => ({ bytes }), 4)).pipe(batch({ maxWeight: 2.5 * MIB })),
  );
  expect(batches.map(({ length }) => length)).toEqual([2, 2]);
});

test("an event weighs the same when it is measured again", async () => {
  const events = range(4).map(() => ({ own: fresh() }));
  const held = channel({ buffer: { maxBytes: 6.5 * MIB, overflow: "keep-first" } });
  expect([...events, ...events].filter((event) => held.push(event))).toHaveLength(7);
});

test("looking at shared data calls no getter", async () => {
  const get = vi.fn();
  const part = Object.defineProperty({ bytes }, "body", { get, enumerable: true });
  await toArray(from(counted(() => ({ part }), 9)).pipe(prefetch({ maxBytes: MIB })));
  expect(get).not.toHaveBeenCalled();
});

test("what has been measured is not kept alive, even beside shared data", async () => {
  const refs = [];
  const jobs = channel();
  const done = consume(jobs.pipe(prefetch()), async () => {});
  range(5).forEach(() => {
    const event = { context, own: { bytes: fresh() } };
    refs.push(new WeakRef(event), new WeakRef(event.own));
    jobs.push(event);
  });
  await settle();
  await expectCollected(refs);
  jobs.close();
  await done;
});
