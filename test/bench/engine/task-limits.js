import { faster, rate } from "../measure.js";
import { headgate } from "../warm-up/libraries.js";
import { WARMED } from "../warm-up/warm-up.js";
import { inParts, numbers, sumBelow, taskContest, TIMED } from "./work.js";

const CONCURRENCY = 16;

async function warmedHeadgate() {
  await headgate.warmed();
  return import("headgate");
}

const onOneLimiter = (streams) => async () => {
  const { asyncMap, createConcurrencyLimiter, from, reduce } = await warmedHeadgate();
  return async (input, { task, fold }) => {
    const concurrency = createConcurrencyLimiter({ limit: CONCURRENCY });
    const sums = inParts(input, Math.ceil(input.length / streams)).map((part) =>
      reduce(from(part).pipe(asyncMap(task, { concurrency })), fold, 0),
    );
    return (await Promise.all(sums)).reduce((sum, part) => sum + part);
  };
};

async function withPLimit() {
  const { default: pLimit } = await import("p-limit");
  return async (input, { task, fold }) => {
    const limit = pLimit(CONCURRENCY);
    let sum = 0;
    for (const part of inParts(input, 1000))
      sum = (await Promise.all(part.map((event) => limit(task, event)))).reduce(fold, sum);
    return sum;
  };
}

const limited = taskContest(40_000);

const OURS = { "One stream": 1, "Four streams": 4 };
const each = (values, make) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, make(value)]));

const sharedLimiter = {
  title: "asyncMap with a shared limiter",
  method:
    "40,000 numbers through an async no-op under one limiter of 16, then a sum in input order. " +
    `p-limit is slowed by a long queue, so it gets runs of 1000. ${WARMED}`,
  unit: "tasks/s",
  contestants: {
    ...each(OURS, (streams) => limited(onOneLimiter(streams))),
    "p-limit": limited(withPLimit),
  },
  targets: (figures) => Object.keys(OURS).map((name) => faster(figures, name, "p-limit", 2)),
};

/** Each page links to its parent and to 20 more. */
const crawl = (options) => (library, pages) => {
  async function visit(page, { add }) {
    add(Math.floor(page / 20));
    for (let link = page * 20 + 1; link <= page * 20 + 20 && link < pages; link++) add(link);
    return page;
  }
  const visited = library.asyncExpand(visit, { distinct: TIMED.key, ...options });
  return [library.from([0]).pipe(visited), sumBelow(pages)];
};

const keyed = (eventsPerKey, interval) => (library, keys) => {
  const rateLimit = { limit: 1, interval, key: (n) => Math.floor(n / eventsPerKey) };
  const tasks = library.asyncMap(TIMED.task, {
    rateLimit,
    ordered: false,
    backlog: { size: Infinity },
  });
  return [library.from(numbers(keys * eventsPerKey)).pipe(tasks), sumBelow(keys * eventsPerKey)];
};

const host = (page) => page % 100;
const GROWING = {
  "Keys in use": keyed(1, 3_600_000),
  "Keys that wait": keyed(3, 1),
  Pages: crawl({}),
  "Pages with limits": crawl({ key: host, rateLimit: { limit: 1e6, interval: 1, key: host } }),
};

const costOfTenTimes = (make) => async () => {
  const library = await warmedHeadgate();
  const runsPerSecond = (size) => {
    const [source, sum] = make(library, size);
    return rate(1, () => library.reduce(source, TIMED.fold, 0), sum);
  };
  return (await runsPerSecond(10_000)) / (await runsPerSecond(100_000));
};

const growingLimits = {
  title: "Keyed rate limits and asyncExpand",
  method:
    "Each figure is the time for 100,000 keys or pages, divided by the time for 10,000, so 10 is " +
    "linear. Keys that stay in use have one task each, under a limit of one an hour. Keys that wait " +
    "have three, under a limit of one a millisecond. Each page adds 21 links, with `distinct`. With " +
    `limits, the pages are on 100 hosts, each with its own turns and rate limit. ${WARMED}`,
  unit: "times as long",
  contestants: each(GROWING, costOfTenTimes),
  targets: (figures) =>
    Object.keys(GROWING).map((name) => ({
      label: `${name}: time, 10× ÷ 1×`,
      value: figures[name],
      atMost: 15,
    })),
};

export default { sharedLimiter, growingLimits };
