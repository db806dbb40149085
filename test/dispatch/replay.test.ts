import { asyncMap, broadcast, channel, concat, forEach, map, prefetch, take } from "headgate";
import { takeUntil, toArray } from "headgate";
import * as hgRx from "headgate/rxjs";
import { lastValueFrom, toArray as rxToArray } from "rxjs";
import { describe, expect, test, vi } from "vitest";
import { count, never, range } from "../support/events.js";
import { expectCollected } from "../support/garbage.js";
import { counted, MIB, readAhead, text, warnings } from "../support/large.js";
import { onFakeTime, settle, sleep } from "../support/time.js";

const NOT_REPLAYABLE = { code: "NOT_REPLAYABLE" };
const boom = new Error("boom");

const read = (hub, options?, limit = Infinity) => toArray(hub.branch(options).pipe(take(limit)));

/** A consumer that asks only when it is told to. */
function manual(source) {
  const consumer = { seen: [], outcome: undefined, subscription: undefined, ask: undefined };
  consumer.subscription = source.connect({
    next: (events) => consumer.seen.push(...events),
    error: (reason) => (consumer.outcome = reason),
    complete: () => (consumer.outcome = "completed"),
  });
  consumer.ask = (limit) => (consumer.subscription.request(limit), settle());
  return consumer;
}

/** Counts without end, and notes when it is cancelled. */
function endless() {
  const source = {
    isClosed: false,
    *[Symbol.iterator]() {
      try {
        yield* count();
      } finally {
        source.isClosed = true;
      }
    },
  };
  return source;
}

function* failingAfter(length) {
  yield* range(length);
  throw boom;
}

describe("where a branch starts", () => {
  test("at the index in from, however far the hub has read ahead", async () => {
    const hub = broadcast(range(5000), { replay: 3 });
    expect(await read(hub, {}, 10)).toEqual(range(10));
    expect(await read(hub, { from: 7 })).toEqual(range(4993, 7));
  });

  test("at the next event without from, or with its index", async () => {
    const source = channel();
    const hub = broadcast(source, { replay: 10 });
    const first = read(hub, { from: 0 });
    for (const event of "ab") await source.send(event);
    await settle();
    const later = [read(hub), read(hub, { from: 2 }), read(hub, { from: 1 })];
    await source.send("c");
    source.close();
    const results = await Promise.all([first, ...later]);
    expect(results.map((events) => events.join(""))).toEqual(["abc", "c", "c", "bc"]);
  });

  test.each([
    [6, /log begins at 7/],
    [11, /sent only 10 events/],
    [Number.MAX_SAFE_INTEGER, /sent only 10 events/],
  ])("from %d fails without demand, and leaves the hub as it was", async (from, message) => {
    const hub = broadcast(count(), { replay: 3 });
    await read(hub, {}, 10);
    const refused = manual(hub.branch({ from }));
    expect(hub.stats().branches).toEqual([]);
    await settle();
    expect(refused.outcome).toMatchObject(NOT_REPLAYABLE);
    expect(refused.outcome.message).toMatch(message);
    expect(await read(hub, {}, 1)).toEqual([10]);
  });

  test("an index from before a restart fails, and does not cancel the source", async () => {
    const hub = broadcast(range(10), { replay: 100, keepAlive: false });
    await expect(read(hub, { from: 7 })).rejects.toMatchObject(NOT_REPLAYABLE);
    expect(await read(hub, { from: 0 })).toEqual(range(10));
  });

  test.each([NaN, 1.5, -1, Infinity, "1", null])("from %o is a bad option", (from) => {
    const hub = broadcast([], { replay: 1 });
    expect(() => hub.branch({ from })).toThrow(/^from must be an integer of at least 0/);
    expect(hub.stats().branches).toEqual([]);
  });

  test("from needs replay", () => {
    const hub = broadcast([]);
    expect(() => hub.branch({ from: 0 })).toThrow(/^from must be left out unless .* replay/);
    expect(hub.stats().branches).toEqual([]);
  });

  test("a position that leaves the log before the first read leaves no gap", async () => {
    const hub = broadcast(range(100), { replay: 3 });
    await read(hub, {}, 5);
    const waiting = hub.branch({ from: 2, maxDemand: 10 });
    const other = read(hub);
    await settle();
    expect(hub.stats().replay).toMatchObject({ first: 12, next: 15 });
    expect(await toArray(waiting)).toEqual(range(98, 2));
    expect(await other).toEqual(range(95, 5));
  });

  test("a second consumer starts at from too, or fails", async () => {
    const hub = broadcast(count(), { replay: 3 });
    const branch = hub.branch({ from: 0 });
    expect(await toArray(branch.pipe(take(2)))).toEqual([0, 1]);
    expect(await toArray(branch.pipe(take(4)))).toEqual([0, 1, 2, 3]);
    await expect(toArray(branch)).rejects.toMatchObject(NOT_REPLAYABLE);
  });

  test("from counts the source's events, not those that a selector accepts", async () => {
    const hub = broadcast(range(20), { replay: 20 });
    await read(hub);
    const selector = (n) => n % 5 === 0;
    expect(await read(hub, { from: 4, selector, maxDemand: 1 })).toEqual([5, 10, 15]);
  });

  test("headgate/rxjs takes the same options", async () => {
    const hub = hgRx.broadcast(range(5), { replay: 2 });
    const all = (from) => lastValueFrom(hub.branch({ from }).pipe(rxToArray()));
    expect(await all(0)).toEqual(range(5));
    expect(await all(3)).toEqual([3, 4]);
    await expect(all(2)).rejects.toMatchObject(NOT_REPLAYABLE);
  });
});

describe.each([true, false])("after the source has ended, with keepAlive %s", (keepAlive) => {
  test("a branch gets the replay and completes", async () => {
    const hub = broadcast(range(5), { replay: 3, keepAlive });
    await read(hub);
    expect(await read(hub, { from: 2 })).toEqual([2, 3, 4]);
    expect(await read(hub, { from: 5 })).toEqual([]);
    expect(await read(hub)).toEqual([]);
    await expect(read(hub, { from: 6 })).rejects.toMatchObject(NOT_REPLAYABLE);
  });

  test("a branch gets the replay and then the failure", async () => {
    const hub = broadcast(failingAfter(5), { replay: 3, keepAlive });
    await expect(read(hub)).rejects.toBe(boom);
    const late = manual(hub.branch({ from: 3 }));
    await late.ask(1);
    expect(late).toMatchObject({ seen: [3], outcome: undefined });
    await late.ask(1);
    expect(late).toMatchObject({ seen: [3, 4], outcome: boom });
  });
});

describe("the limits of the log", () => {
  test.each([
    [{ replay: -1 }, /^replay must/],
    [{ replay: 1.5 }, /^replay must/],
    [{ replay: true }, /^replay must/],
    [{ replay: 1, maxBytes: 0 }, /^maxBytes must/],
    [{ replay: 1, sizeOf: 1 }, /^sizeOf must/],
    [{ replay: 1, keepAlive: 1 }, /^keepAlive must/],
  ])("%j is refused", (options, message) => {
    expect(() => broadcast([], options)).toThrow(message);
  });

  test("maxBytes without replay is ignored with a warning", () => {
    const codes = warnings();
    broadcast([], { replay: 1, maxBytes: 1, sizeOf: () => 1 });
    expect(codes).toEqual([]);
    broadcast([], { maxBytes: 1 });
    expect(codes).toEqual(["OPTION_IGNORED"]);
  });

  test.each([
    ["strings", () => text],
    ["objects", (id) => ({ id, data: text })],
    ["byte chunks", () => new Uint8Array(MIB)],
  ])("it keeps 16 MiB of %s by default", async (_, make) => {
    const hub = broadcast(counted(make, 40), { replay: 1000 });
    expect(await read(hub)).toHaveLength(40);
    const { first, bytes } = hub.stats().replay;
    expect([24, 25]).toContain(first);
    expect(bytes).toBeLessThanOrEqual(16 * MIB);
  });

  test("maxBytes and sizeOf set the limit", async () => {
    const hub = broadcast([4, 4, 3, 3, 4], { replay: 100, maxBytes: 10, sizeOf: (n) => n });
    await read(hub);
    expect(hub.stats().replay).toEqual({ first: 2, next: 5, bytes: 10 });
  });

  test("an event past maxBytes reaches every branch, and is not kept", async () => {
    const events = ["a", "b", "too large", "c"];
    const hub = broadcast(events, { replay: 100, maxBytes: 4 });
    const slow = hub.branch({ maxDemand: 1 });
    const fast = read(hub);
    await settle();
    expect([await toArray(slow), await fast]).toEqual([events, events]);
    await expect(read(hub, { from: 2 })).rejects.toMatchObject(NOT_REPLAYABLE);
    expect(await read(hub, { from: 3 })).toEqual(["c"]);
  });

  test("a throw in sizeOf fails the hub after the events before it", async () => {
    const sizeOf = (n) => (n < 2 ? 1 : [...failingAfter(0)]);
    const source = endless();
    const hub = broadcast(source, { replay: 10, sizeOf });
    for (let round = 0; round < 2; round++) {
      const consumer = manual(hub.branch({ from: 0 }));
      await consumer.ask(10);
      expect(consumer).toMatchObject({ seen: [0, 1], outcome: boom });
    }
    expect(source.isClosed).toBe(true);
  });

  test("events that have left the log are freed, and the rest by close", async () => {
    const refs = [];
    const track = (event) => (refs.push(new WeakRef(event)), event);
    const hub = broadcast(
      counted((id) => track({ id }), 20),
      { replay: 5 },
    );
    await forEach(hub.branch(), async () => {});
    await expectCollected(refs.slice(0, 15));
    expect(refs[15].deref()).toEqual({ id: 15 });
    await hub.close();
    await expectCollected(refs);
  });
});

describe("slow branches", () => {
  test("a lone branch pauses the source at its maxDemand, not at the end of the log", async () => {
    const source = counted((n) => n);
    const consumer = manual(broadcast(source, { replay: 1000 }).branch({ maxDemand: 4 }));
    await consumer.ask(1);
    expect(await readAhead(source)).toBeLessThanOrEqual(5);
  });

  test.each([
    ["maxDemand", { maxDemand: 2 }],
    ["maxBytes", { maxBytes: 1 }],
    ["keep-last buffer", { buffer: { size: 2, overflow: "keep-last" } }],
    ["keep-first buffer", { buffer: { size: 2, overflow: "keep-first" } }],
    ["failing buffer", { buffer: { size: 2, overflow: "error" } }],
  ])("a replay that is longer than the branch's %s comes whole", async (_, options) => {
    const events = range(50).map(String);
    const hub = broadcast(events, { replay: 50 });
    await read(hub);
    const seen = [];
    const see = (event) => sleep(1, seen.push(event));
    await onFakeTime(() => forEach(hub.branch({ ...options, from: 0 }), see));
    expect(seen).toEqual(events);
  });

  test("branches that replay share the log", async () => {
    const hub = broadcast(range(500), { replay: 500 });
    await read(hub);
    const consumers = range(100).map(() => manual(hub.branch({ from: 0 })));
    await Promise.all(consumers.map((consumer) => consumer.ask(2)));
    expect(hub.stats().branches).toMatchObject(
      Array(100).fill({ delivered: 2, buffered: 0, behind: 498 }),
    );
  });

  test("a stalled connection does not hold up its successor while it is in the log", async () => {
    const hub = broadcast(range(100), { replay: 100 });
    const old = manual(hub.branch({ from: 0, maxDemand: 2 }));
    await old.ask(5);
    expect(await read(hub, { from: 3 })).toEqual(range(97, 3));
    await old.ask(Infinity);
    expect(old).toMatchObject({ seen: range(100), outcome: "completed" });
  });

  test("past the log and its own buffer, it pauses the hub and is named", async () => {
    vi.useFakeTimers();
    const codes = warnings();
    const hub = broadcast(range(100), { replay: 10 });
    const old = manual(hub.branch({ name: "old", maxDemand: 4 }));
    const rest = read(hub, { from: 0 });
    await vi.advanceTimersByTimeAsync(10_000);
    expect(hub.stats().branches).toMatchObject([
      { name: "old", blocking: true, buffered: 4, behind: 10 },
      { blocking: false, delivered: 14, behind: 0 },
    ]);
    expect(codes).toEqual(["STALLED"]);
    await old.subscription.cancel();
    expect(await rest).toEqual(range(100));
  });

  test.each([
    ["keep-first", [0, 1, 17, 18, 19], "completed"],
    ["keep-last", [15, 16, 17, 18, 19], "completed"],
    ["error", [0, 1], { code: "BUFFER_OVERFLOW" }],
  ])(
    "with overflow %s, the rule applies to what leaves the log",
    async (overflow, seen, outcome) => {
      const hub = broadcast(range(20), { replay: 3 });
      const stalled = manual(hub.branch({ buffer: { size: 2, overflow } }));
      expect(await read(hub)).toEqual(range(20));
      await stalled.ask(Infinity);
      expect(stalled).toMatchObject({ seen, outcome });
    },
  );

  test("a long replay lets the event loop turn", async () => {
    const hub = broadcast(count(200_000), { replay: Infinity });
    await read(hub);
    let seen = 0;
    const done = forEach(hub.branch({ from: 0 }), () => void seen++);
    await settle();
    expect(seen).toBeLessThan(200_000);
    await done;
    expect(seen).toBe(200_000);
  });
});

describe("when the last branch leaves", () => {
  test("the source pauses until close", async () => {
    const source = endless();
    const hub = broadcast(source, { replay: 10 });
    await read(hub, {}, 3);
    await settle();
    expect([source.isClosed, hub.stats().replay.next]).toEqual([false, 3]);
    await hub.close();
    expect(source.isClosed).toBe(true);
    for (const from of [0, 3])
      await expect(read(hub, { from })).rejects.toMatchObject(NOT_REPLAYABLE);
    expect(await read(hub)).toEqual([]);
  });

  test.each([
    ["is cancelled", endless],
    ["has ended, but its last events are dropped", () => range(5)],
  ])("without keepAlive, no branch can rejoin a source that %s", async (_, source) => {
    const hub = broadcast(source(), { replay: 10, keepAlive: false });
    const consumer = manual(hub.branch());
    await consumer.ask(3);
    await consumer.subscription.cancel();
    for (const from of [0, 3])
      await expect(read(hub, { from })).rejects.toMatchObject(NOT_REPLAYABLE);
  });

  test("nor one that takeUntil has cut short", async () => {
    const source = channel();
    const hub = broadcast(source, { replay: 10, keepAlive: false });
    for (const event of range(3)) void source.send(event);
    const stop = new AbortController();
    await forEach(hub.branch({ maxDemand: 1 }).pipe(takeUntil(stop.signal)), () => stop.abort());
    await expect(read(hub, { from: 0 })).rejects.toMatchObject(NOT_REPLAYABLE);
  });

  test("close lets a branch finish its replay, and then frees the log", async () => {
    const hub = broadcast(concat("abc", never()), { replay: 10 });
    await read(hub, {}, 3);
    const replaying = hub.branch({ from: 1 });
    await hub.close();
    expect(await toArray(replaying)).toEqual(["b", "c"]);
    expect(hub.stats().replay).toEqual({ first: 3, next: 3, bytes: 0 });
  });

  const throwAt = (last) => (n) => (n === last ? [...failingAfter(0)] : undefined);
  const leavers = {
    "a callback that throws": (branch) => forEach(branch, throwAt(4)),
    "a full prefetch": (branch) =>
      forEach(branch.pipe(prefetch()), async (n) => throwAt(4)(await settle().then(() => n))),
  };

  describe.each(Object.entries(leavers))("what %s gives back", (_, leave) => {
    test.each([
      [30, 3, {}],
      [30, 3, { from: 5 }],
      [3000, 3, {}],
      [3000, 3, { from: 5 }],
      [3000, 5000, {}],
      [3000, 5000, { from: 5 }],
    ])("of %d events with replay %d comes once, for %j", async (length, replay, options) => {
      const hub = broadcast(range(length), { replay });
      await expect(leave(hub.branch())).rejects.toBe(boom);
      expect(await read(hub, options)).toEqual(range(length - 5, 5));
      expect(hub.stats().replay).toMatchObject({ first: Math.max(length - replay, 0) });
      expect(await read(hub, { from: length - 2 })).toEqual([length - 2, length - 1]);
    });
  });

  test("what comes back through a selector goes to the next branch, not into the log", async () => {
    const hub = broadcast(range(12), { replay: 2 });
    const even = hub.branch({ selector: (n) => n % 2 === 0 });
    await expect(leavers["a full prefetch"](even)).rejects.toBe(boom);
    await expect(read(hub, { from: 5 })).rejects.toMatchObject(NOT_REPLAYABLE);
    expect(await read(hub)).toEqual([6, 8, 10]);
  });

  test("what tasks with keys give back out of turn keeps every index right", async () => {
    const hub = broadcast(range(8), { replay: 1 });
    const started = [];
    const stop = new AbortController();
    const task = (n) => (started.push(n), never());
    const key = (n) => (n === 5 ? 5 : 0);
    const tasks = toArray(hub.branch().pipe(asyncMap(task, { key, concurrency: 8 })), stop);
    await settle();
    stop.abort();
    await expect(tasks).rejects.toThrow();
    expect(started).toEqual([0, 5]);
    await expect(read(hub, { from: 5 })).rejects.toMatchObject(NOT_REPLAYABLE);
    expect(await read(hub)).toEqual([1, 2, 3, 4, 6, 7]);
  });

  test("events that a map has seen are replayed all the same", async () => {
    const hub = broadcast(range(10), { replay: 10 });
    await expect(toArray(hub.branch().pipe(map(throwAt(4))))).rejects.toBe(boom);
    expect(await read(hub, { from: 2 })).toEqual(range(8, 2));
  });
});
