import { faster } from "../measure.js";
import { headgate } from "../warm-up/libraries.js";
import { WARMED } from "../warm-up/warm-up.js";
import { inParts, taskContest } from "./work.js";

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

async function withPLimit() {
  const { default: pLimit } = await import("p-limit");
  return async (input, { task, fold }) => {
    const limit = pLimit(CONCURRENCY);
    const nextKey = scatteredKeys();
    let sum = 0;
    for (const part of inParts(input, 1000)) {
      const latest = [];
      const results = part.map((event) => {
        const key = nextKey();
        const start = () => limit(task, event);
        return (latest[key] = latest[key]?.then(start) ?? start());
      });
      sum = (await Promise.all(results)).reduce(fold, sum);
    }
    return sum;
  };
}

const keyed = taskContest(20_000);

export default {
  title: "asyncMap by key",
  method:
    "20,000 numbers with 1,000 keys through an async no-op, one at a time for each key and 16 in " +
    `all, then a sum in input order. The peer chains the promises of each key under one p-limit, in runs of 1000. ${WARMED}`,
  unit: "tasks/s",
  contestants: { Headgate: keyed(withHeadgate), "p-limit": keyed(withPLimit) },
  targets: (figures) => [faster(figures, "Headgate", "p-limit", 1)],
};
