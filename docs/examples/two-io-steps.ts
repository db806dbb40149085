// Loading and then storing each record, written three ways.
import { setTimeout as sleep } from "node:timers/promises";
import { asyncMap, from, toArray } from "headgate";
import { Flow } from "headgate/flow";

const ids = [1, 2, 3, 4];
const load = (id: number): Promise<string> => sleep(5, `record ${id}`);
const store = (record: string): Promise<string> => sleep(5, `stored ${record}`);

// Two asyncMaps, when each service has its own limit. Results keep their order.
const separate = from(ids).pipe(
  asyncMap(load, { concurrency: 16 }),
  asyncMap(store, { concurrency: 2 }),
);

// One asyncMap, when one limit or timeout should cover the whole job. Results keep their order.
const joined = from(ids).pipe(
  asyncMap(async (id) => store(await load(id)), { concurrency: 8, timeout: 5000 }),
);

// A Flow, when partitions, reducers or windows come next. It has one limit, and no set order.
const flow = Flow.from(ids, { stages: 8 }).map(load).map(store);

for (const results of [separate, joined, flow]) console.log((await toArray(results)).length);
// => 4
// => 4
// => 4
