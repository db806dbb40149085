import { faster } from "../measure.js";
import { headgate } from "../warm-up/libraries.js";
import { WARMED } from "../warm-up/warm-up.js";
import { taskContest } from "./work.js";

const CONCURRENCY = 16;
const KEYS = 1000;

/** Gives the events their keys in a scattered order, in which some find their key busy. */
function scatteredKeys() {
  let state = 1;
  return () => (state = (state * 48_271) % 2_147_483_647) % KEYS;
}

async function withHeadgate() {
  await headgate.warmed();
  const { asyncMap, from, reduce } = await import("headgate");
  return (input, { task, fold }) => {
    const options = { concurrency: CONCURRENCY, key: scatteredKeys() };
    return reduce(from(input).pipe(asyncMap(task, options)), fold, 0);
  };
}

async function withQueues() {
  const { default: PQueue } = await import("p-queue");
  const { default: pLimit } = await import("p-limit");
  return async (input, { task, fold }) => {
    const limit = pLimit(CONCURRENCY);
    const nextKey = scatteredKeys();
    const queues = [];
    const results = input.map((event) => {
      const queue = (queues[nextKey()] ??= new PQueue({ concurrency: 1 }));
      return queue.add(() => limit(task, event));
    });
    return (await Promise.all(results)).reduce(fold, 0);
  };
}

const keyed = taskContest(20_000);

export default {
  title: "asyncMap by key",
  method:
    "20,000 numbers with 1,000 keys through an async no-op, one at a time for each key and 16 in " +
    `all, then a sum in input order. The peer is a p-queue for each key under one p-limit. ${WARMED}`,
  unit: "tasks/s",
  contestants: { Headgate: keyed(withHeadgate), "p-queue and p-limit": keyed(withQueues) },
  targets: (figures) => [faster(figures, "Headgate", "p-queue and p-limit", 3)],
};
