import { asyncMap, batch, broadcast, channel, consume, flatMap } from "headgate";
import { forEach, from, map, prefetch, toArray } from "headgate";
import { Flow } from "headgate/flow";
import { createMessage, startPipeline } from "headgate/pipeline";
import { manualSubscriber } from "headgate/testing";
import { Subject } from "rxjs";
import { describe, expect, test, vi } from "vitest";
import { never, range } from "../support/events.js";
import { bytes, counted, MIB, readAhead, text, warnings } from "../support/large.js";
import { stuckBuffers as buffers } from "../support/stuck-consumers.js";
import { onFakeTime, settle } from "../support/time.js";

function cyclic() {
  const event = { text };
  return Object.assign(event, { self: event });
}

const large = {
  strings: () => text,
  objects: (id) => ({ id, text }),
  "nested objects": () => ({ a: { b: [{ c: { d: { bytes: bytes.subarray() } } }] } }),
  "long arrays": () => Array(1024).fill({ line: text.slice(0, 1024) }),
  maps: () => new Map([["body", text]]),
  "cyclic objects": cyclic,
  messages: () => createMessage({ text }),
};

describe.each(Object.entries(buffers))("%s with a stuck consumer", (name, start) => {
  test.each(Object.entries(large))("holds about 16 MiB of %s", async (_, make) => {
    const source = counted(make);
    void start(source);
    expect(await readAhead(source)).toBeGreaterThanOrEqual(15);
    expect(source.read).toBeLessThanOrEqual(40);
  });

  test.each([
    ["map", map(() => ({ text }))],
    ["flatMap", flatMap(() => [{ text }])],
    ["asyncMap", asyncMap(async () => ({ text }))],
  ])("stops a %s that makes large events of small ones", async (_, enlarge) => {
    const made = { read: 0 };
    void start(
      from(range(2000)).pipe(
        enlarge,
        map((event) => (made.read++, event)),
      ),
    );
    expect(await readAhead(made)).toBeLessThanOrEqual(64);
  });

  test("notices large objects among small ones", async () => {
    const source = counted((n) => (n > 200 && n % 2 === 0 ? { text } : { n }));
    void start(source);
    expect(await readAhead(source)).toBeLessThanOrEqual(200 + 2 * 64);
  });

  test("counts estimates toward a maxBytes", async () => {
    const source = counted(() => ({ text }));
    void start(source, { maxBytes: 2 * MIB });
    expect(await readAhead(source)).toBeLessThanOrEqual(6);
  });

  test("goes by sizeOf", async () => {
    const [heavy, light] = [counted((n) => n), counted(() => text, 300)];
    void start(heavy, { sizeOf: () => MIB, maxBytes: 4 * MIB });
    void start(light, { sizeOf: () => 1 });
    expect(await readAhead(heavy)).toBeLessThanOrEqual(8);
    // The queue of `distribute` grows only with what its workers have taken.
    expect(await readAhead(light)).toBe(name === "distribute" ? 3 : 300);
  });
});

test.each([8, 64])("a Flow of %i partitions reads at most 256 MiB ahead", async (stages) => {
  const source = counted(large.objects);
  void Flow.from(source)
    .map((row) => row)
    .partition({ stages, key: (row) => row.id })
    .map(never)
    .run();
  expect(await readAhead(source)).toBeLessThanOrEqual(256);
});

test("a Flow's flatMap waits for its consumer", async () => {
  const source = counted(large.objects);
  void forEach(
    Flow.from(source).flatMap((row) => [row]),
    never,
  );
  expect(await readAhead(source)).toBeLessThanOrEqual(64);
});

test.each([
  ["processors", { handleMessage: never, processors: { concurrency: 64 } }],
  [
    "partitions",
    { handleMessage: never, processors: { concurrency: 64 }, partitionBy: ({ data }) => data.id },
  ],
  ["a batcher", { batchers: { default: { handleBatch: never } } }],
])("a pipeline with stuck %s reads at most 256 MiB ahead", async (_, options) => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  const source = counted(large.objects);
  startPipeline({ source, transform: (row) => createMessage(row), ...options });
  await settle();
  expect(await readAhead(source)).toBeGreaterThan(8);
  expect(source.read).toBeLessThanOrEqual(256);
});

test("asyncMap starts no task while large results wait behind a slow one", async () => {
  const task = vi.fn((n) => (n === 0 ? never() : Promise.resolve({ text })));
  void toArray(from(range(500)).pipe(asyncMap(task, { concurrency: 2, window: 400 })));
  await settle();
  expect(task.mock.calls.length).toBeLessThan(20);
});

test("an estimate calls no getter", async () => {
  const get = vi.fn();
  const hidden = { get, enumerable: true };
  class Sized extends Map {}
  Object.defineProperty(Sized.prototype, "size", hidden);
  const event = Object.defineProperties(
    { list: Object.defineProperty([], 0, hidden), map: new Sized([[1, 2]]) },
    { body: hidden, length: hidden, byteLength: hidden },
  );
  const source = counted(() => event, 50);
  void buffers.prefetch(source, { maxBytes: MIB });
  expect([await readAhead(source), get.mock.calls]).toEqual([50, []]);
});

test("a sizeOf that gives no size fails the stream, after the events before", async () => {
  const seen = [];
  const source = from(range(9)).pipe(prefetch({ sizeOf: (n) => (n < 3 ? 1 : NaN) }));
  await expect(forEach(source, (n) => seen.push(n))).rejects.toMatchObject({
    code: "INVALID_RESULT",
  });
  expect(seen.slice(0, 3)).toEqual([0, 1, 2]);
});

describe("a limit that fails, drops or cuts", () => {
  function overrun(buffer) {
    const subject = new Subject();
    const subscriber = manualSubscriber(from(subject, { buffer }));
    for (let i = 0; i < 100; i++) subject.next({ text });
    subscriber.request(Infinity);
    return [subscriber.events.length, subscriber.status];
  }

  test("counts no estimate by default", async () => {
    const rows = Array(100).fill({ text });
    const dropping = broadcast(rows).branch({ buffer: { overflow: "keep-last" } });
    expect(overrun(undefined)).toEqual([100, "open"]);
    expect(
      await toArray(
        dropping.pipe(
          batch({}),
          map(({ length }) => length),
        ),
      ),
    ).toEqual([100]);
  });

  test("counts estimates where the user set a limit", async () => {
    const sizes = from(Array(5).fill(text)).pipe(
      batch({ maxWeight: 2 * MIB }),
      map(({ length }) => length),
    );
    expect(overrun({ maxBytes: 3 * MIB })).toEqual([3, "failed"]);
    expect(overrun({ sizeOf: () => 32 * MIB, overflow: "keep-first" })).toEqual([2, "open"]);
    expect(await toArray(sizes)).toEqual([2, 2, 1]);
  });
});

describe("an estimate makes no deadlock of", () => {
  const rows = Array(100).fill(text);

  test("branches that are read one after the other", async () => {
    const hub = broadcast(rows);
    const [first, second] = [hub.branch(), hub.branch()];
    const { value, elapsed } = await onFakeTime(async () => [
      await toArray(first),
      await toArray(second),
    ]);
    expect([value[0].length, value[1].length, elapsed]).toEqual([100, 100, 0]);
  });

  test("a channel that is filled before it is read", async () => {
    const jobs = channel();
    for (const row of rows) await jobs.send(row);
    jobs.close();
    expect(await toArray(jobs)).toHaveLength(100);
  });

  test("a branch that waits for another to finish, and says that it grew", async () => {
    const codes = warnings();
    const hub = broadcast(rows);
    const { value } = await onFakeTime(() => {
      const first = toArray(hub.branch());
      return consume(hub.branch(), () => first);
    });
    expect([value.count, new Set(codes)]).toEqual([100, new Set(["STALLED", "BUFFER_GROWN"])]);
  });

  test("a consumer that sends to its own channel", async () => {
    const codes = warnings();
    const jobs = channel();
    jobs.push("seed");
    async function handle([job]) {
      if (job !== "seed") return;
      for (const row of rows) await jobs.send(row);
      jobs.close();
    }
    const { value } = await onFakeTime(() => consume(jobs, handle, { maxDemand: 1 }));
    expect([value.count, codes[0]]).toEqual([101, "BUFFER_GROWN"]);
  });
});

test("send waits behind 16 MiB of strings, and a chosen limit never grows", async () => {
  vi.useFakeTimers();
  const sent = [0, 0];
  [channel(), channel({ maxBytes: 4 * MIB })].forEach(async (jobs, i) => {
    void forEach(jobs, never);
    for (; ; sent[i]++) await jobs.send(text);
  });
  await vi.advanceTimersByTimeAsync(9000);
  expect(sent).toEqual([17, 5]);
  warnings();
  await vi.advanceTimersByTimeAsync(2000);
  expect(sent).toEqual([33, 5]);
});

test("an object with very many keys is weighed from a sample, and listed only once", async () => {
  const row = Object.fromEntries(range(1024).map((n) => [`column ${n}`, text.slice(0, 1024)]));
  const ownKeys = vi.fn(Reflect.ownKeys);
  const wide = new Proxy(row, { ownKeys });
  const source = counted(() => wide);
  void buffers.prefetch(source);
  expect(await readAhead(source)).toBeGreaterThan(8);
  expect(source.read).toBeLessThan(40);
  expect(ownKeys).toHaveBeenCalledOnce();
});
