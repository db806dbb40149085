import { asyncMap, batch, broadcast, consume, defer, distribute, forEach } from "headgate";
import { idleTimeout, map, meter, partition, prefetch, reduce, scan, take } from "headgate";
import { dispatch, Source, takeWhile, toArray } from "headgate";
import { probeSource } from "headgate/testing";
import { describe, expect, test, vi } from "vitest";
import { count, never, range } from "../support/events.js";
import { warnings } from "../support/large.js";
import { onFakeTime, settle, sleep } from "../support/time.js";

const ascending = (list) => list.toSorted((a, b) => a - b);

function throwAt(limit, see) {
  return (event) => {
    if (see(event) >= limit) throw new Error("leaving");
  };
}

async function breakAt(limit, source, see) {
  for await (const event of source) if (see(await sleep(1, event)) >= limit) break;
}

/** Each gets a `see` that returns how many events this worker has seen. */
const leavers = {
  "consume cancels": (branch, see) =>
    consume(branch, async (events, { cancel }) => cancel(await sleep(50, events.forEach(see))), {
      maxDemand: 20,
    }),
  "forEach throws": (branch, see) => forEach(branch, throwAt(20, see)),
  "reduce throws": (branch, see) => reduce(branch, (_, event) => throwAt(5, see)(event), undefined),
  "map throws": (branch, see) => toArray(branch.pipe(map(throwAt(5, see)))),
  "takeWhile ends": (branch, see) => toArray(branch.pipe(takeWhile((event) => see(event) < 5))),
  "a loop on prefetch breaks": (branch, see) => breakAt(5, branch.pipe(prefetch()), see),
  "a loop on defer breaks": (branch, see) => breakAt(5, defer(() => branch).pipe(prefetch()), see),
  "a loop on batches breaks": (branch, see) =>
    breakAt(6, branch.pipe(batch({ size: 3 }), prefetch()), (events) => events.map(see).at(-1)),
  "take ends after asyncMap": (branch, see) =>
    forEach(
      branch.pipe(
        asyncMap((event) => sleep(1, event)),
        take(5),
      ),
      see,
    ),
};

describe.each([
  ["busy", () => sleep(1)],
  ["done with its share", () => {}],
])("when the other worker is %s, each event is seen once if", (_, work) => {
  test.each(Object.entries(leavers))("%s", async (_, leave) => {
    const hub = distribute(range(100));
    const [left, stayed] = [[], []];
    await onFakeTime(() =>
      Promise.allSettled([
        leave(hub.branch(), (event) => left.push(event)),
        forEach(hub.branch(), (event) => (stayed.push(event), work())),
      ]),
    );
    expect(left.length).toBeGreaterThan(0);
    expect(ascending([...left, ...stayed])).toEqual(range(100));
  });
});

test("workers with open batches do not wait for each other", async () => {
  const hub = distribute(range(10));
  const work = () => toArray(hub.branch().pipe(batch({ size: 100 })));
  const { value, elapsed } = await onFakeTime(() => Promise.all([work(), work()]));
  expect([ascending(value.flat(2)), elapsed]).toEqual([range(10), 0]);
});

test("a stuck worker keeps the others for 10 s, and a loss after that is reported", async () => {
  const codes = warnings();
  const controller = new AbortController();
  const hub = distribute(range(100));
  let stuck;
  const { elapsed } = await onFakeTime(() => {
    stuck = forEach(hub.branch().pipe(prefetch()), never, controller);
    return toArray(hub.branch());
  });
  expect([elapsed, codes]).toEqual([10_000, []]);
  controller.abort("gone");
  await expect(stuck).rejects.toBe("gone");
  expect(codes).toEqual(["EVENTS_LOST"]);
});

describe.each([
  ["broadcast", (input) => broadcast(input, { keepAlive: true })],
  ["distribute", (input) => distribute(input, { keepAlive: true })],
  ["partition", (input) => partition(input, { partitions: 1, keepAlive: true })],
])("%s with keepAlive", (kind, create) => {
  const next = (hub) => hub.branch(kind === "partition" ? { partition: 0 } : {});

  test("gives the next consumer what the last left unseen, in order", async () => {
    const hub = create(range(3000));
    const seen = await toArray(next(hub).pipe(take(3)));
    for await (const n of next(hub).pipe(prefetch())) if (seen.push(n) === 9) break;
    expect([...seen, ...(await toArray(next(hub)))]).toEqual(range(3000));
  });

  test("pauses the source while it has no branch, and cancels it on close", async () => {
    const probe = probeSource(count());
    const hub = create(probe);
    await toArray(next(hub).pipe(take(1)));
    await settle();
    expect(probe.delivered).toBeLessThanOrEqual(2000);
    expect(probe.active).toBe(1);
    await hub.close();
    expect(probe.cancellations).toHaveLength(1);
  });
});

test("branches that join a waiting hub in one tick all see its next event", async () => {
  const hub = broadcast(range(4), { keepAlive: true });
  await toArray(hub.branch().pipe(take(2)));
  expect(await Promise.all([toArray(hub.branch()), toArray(hub.branch())])).toEqual([
    [2, 3],
    [2, 3],
  ]);
});

describe("the last branch cancels a source that the hub has not connected, when", () => {
  const reason = new Error("gone");
  const abortedSink = (branch) => toArray(branch, { signal: AbortSignal.abort(reason) });

  test.each([
    ["its sink is aborted already", (body) => broadcast(body).branch()],
    ["the source is a response", (body) => distribute(new Response(body)).branch()],
    ["the source is another hub", (body) => distribute(broadcast(body).branch()).branch()],
  ])("%s", async (_, branchOf) => {
    const cancelled = [];
    const body = new ReadableStream({ cancel: async (why) => cancelled.push(await sleep(5, why)) });
    // The sink waits for the clean-up too.
    const seenOnSettling = () => abortedSink(branchOf(body)).catch(() => [...cancelled]);
    expect((await onFakeTime(seenOnSettling)).value).toEqual([reason]);
  });

  test("it is the last of several, and closing does not cancel again", async () => {
    const probe = probeSource();
    const hub = broadcast(probe);
    const [first, last] = [hub.branch(), hub.branch()];
    await abortedSink(first).catch(() => {});
    expect(probe.cancellations).toEqual([]);
    await abortedSink(last).catch(() => {});
    expect(probe.cancellations).toEqual([reason]);
    await hub.close();
    expect([probe.cancellations, probe.delivered]).toEqual([[reason], 0]);
  });

  test("it is not a hub with keepAlive", async () => {
    const hub = broadcast(new Response("a"), { keepAlive: true });
    await abortedSink(hub.branch()).catch(() => {});
    expect(await toArray(hub.branch())).toHaveLength(1);
  });
});

test("the last branch cancels the source although the dispatcher's leave throws", async () => {
  const probe = probeSource(count());
  const hub = dispatch(probe, {
    capacity: () => 1,
    dispatch: (pending, [branch]) => branch.demand > 0 && branch.send(pending.take(1)),
    leave() {
      throw new Error("broken");
    },
  });
  expect(await toArray(hub.branch().pipe(take(1)))).toEqual([0]);
  expect(probe.cancellations).toHaveLength(1);
});

test("a source is cancelled if the last branch leaves while it is being connected", async () => {
  const [controller, cancel] = [new AbortController(), vi.fn()];
  const source = new Source(() => (controller.abort(), { request() {}, cancel }));
  await toArray(broadcast(source).branch(), { signal: controller.signal }).catch(() => {});
  expect(cancel).toHaveBeenCalledOnce();
});

test("workers with the largest maxDemand leave the others their room", async () => {
  const hub = distribute(range(9));
  const greedy = range(3).map(() => hub.branch({ maxDemand: Number.MAX_SAFE_INTEGER }));
  const modest = hub.branch({ maxDemand: 1 });
  for (const branch of greedy) await toArray(branch.pipe(take(0)));
  expect(await toArray(modest)).toEqual(range(9));
});

test("close completes the branches, and reaches a source that was never read", async () => {
  const [probe, cancel] = [probeSource(), vi.fn()];
  const hub = broadcast(probe);
  const all = toArray(hub.branch());
  await settle();
  probe.emit(1);
  await Promise.all([hub.close(), broadcast(new ReadableStream({ cancel })).close()]);
  expect([await all, cancel.mock.calls.length]).toEqual([[1], 1]);
});

test.each([
  ["map", map((n) => n)],
  ["scan", scan((_, n) => n, 0)],
  ["idleTimeout", idleTimeout(1000)],
  ["meter", meter("worker")],
])("a worker starts no more tasks than a take beyond %s will accept", async (_, between) => {
  const hub = distribute(range(20), { keepAlive: true });
  const task = vi.fn(async (n) => n);
  const worker = hub.branch().pipe(asyncMap(task, { concurrency: 10 }), between, take(3));
  expect(await toArray(worker)).toEqual([0, 1, 2]);
  expect(task).toHaveBeenCalledTimes(3);
  expect(await toArray(hub.branch())).toEqual(range(17, 3));
});
