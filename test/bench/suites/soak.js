import { strictEqual } from "node:assert";
import { getEventListeners } from "node:events";
import { setImmediate as turn } from "node:timers/promises";
import {
  asyncMap,
  batch,
  broadcast,
  forEach,
  from,
  rateLimit,
  reduce,
  take,
  toArray,
} from "headgate";
import { concatMap, toObservable } from "headgate/rxjs";
import { count } from "../measure.js";
import { liveHeap } from "../memory.js";

async function expectNothingLeft(signal) {
  await turn();
  strictEqual(getEventListeners(signal, "abort").length, 0);
  strictEqual(process.getActiveResourcesInfo().filter((kind) => kind === "Timeout").length, 0);
}

/** Heap growth between the first tenth of a stream and its last batch, while it is still running. */
async function longStream() {
  const events = 10_000_000;
  const { signal } = new AbortController();
  const samples = [];
  const hub = broadcast(from(count(events)).pipe(asyncMap(async (n) => n, { concurrency: 16 })));
  const batches = hub.branch().pipe(batch({ size: 1000, timeout: 60_000 }));
  const sample = ([first]) =>
    (first === events / 10 || first === events - 1000) && samples.push(liveHeap());
  const [total] = await Promise.all([
    reduce(hub.branch(), (sum) => sum + 1, 0, { signal }),
    forEach(batches, sample, { signal }),
  ]);
  strictEqual(total, events);
  await expectNothingLeft(signal);
  return samples[1] - samples[0];
}

/** Heap growth over subscribers that come and go on one hub and one signal. */
async function comingAndGoing() {
  const cycles = 100_000;
  const { signal } = new AbortController();
  const hub = broadcast(count(Infinity));
  const stayer = toObservable(hub.branch({ maxDemand: 2 })).subscribe();
  const pacer = hub.branch({ maxDemand: 2 })[Symbol.asyncIterator]();
  let before;
  for (let cycle = 0; cycle < cycles; cycle++) {
    if (cycle === cycles / 10) before = liveHeap();
    const timed = hub.branch().pipe(
      rateLimit({ limit: 9, interval: 60_000 }),
      asyncMap(async (n) => n, { timeout: 60_000 }),
      take(1),
    );
    const received = toArray(timed, { signal });
    const subscription = toObservable(hub.branch())
      .pipe(concatMap(async (n) => n))
      .subscribe();
    await pacer.next();
    await pacer.next();
    strictEqual((await received).length, 1);
    subscription.unsubscribe();
  }
  const growth = liveHeap() - before;
  strictEqual(hub.stats().branches.length, 2);
  stayer.unsubscribe();
  await pacer.return();
  await expectNothingLeft(signal);
  return growth;
}

export default {
  heap: {
    title: "Soak",
    method:
      "10M events through `asyncMap`, a hub and `batch`; and 100,000 cycles of a sink and an RxJS subscriber " +
      "joining and leaving one hub, with one signal. The heap is measured after a collection, at a tenth of " +
      "the run and at its end. No listener, timer or branch may be left.",
    unit: "MiB of heap growth",
    rounds: 3,
    contestants: { "10M events": longStream, "100,000 cycles": comingAndGoing },
    targets: (figures) =>
      Object.entries(figures).map(([name, value]) => ({
        label: `${name}: MiB of growth`,
        value,
        atMost: 1,
      })),
  },
};
