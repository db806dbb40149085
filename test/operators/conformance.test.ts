import { asyncExpand, asyncMap, asyncStream, createConcurrencyLimiter } from "headgate";
import { batch, concat, defer, filter, flatMap } from "headgate";
import { map, merge, prefetch, producer, rateLimit, retry, scan, stage } from "headgate";
import { catchError, distinctUntilChanged, finalize, mergeSorted, zip } from "headgate";
import { idleTimeout, meter, skip, skipWhile, take, takeUntil, takeWhile, tap } from "headgate";
import { advanceTime, describeConformance as describeSubject } from "../support/conformance.js";
import { sleep } from "../support/time.js";

/** The engine's own operators must be good workers, unless they say why not. */
const describeConformance = (name, subject) =>
  describeSubject(name, { returnsJobs: true, limitsJobs: true, ...subject });

/** For an operator that cannot tell how many events it needs for a number of outputs. */
const unpredictable = { limitsJobs: false };

const twice = (n) => [n, -n - 1];
const running = (inputs) => inputs.map((n) => (n * (n + 1)) / 2);
const threes = (inputs) =>
  Array.from({ length: Math.ceil(inputs.length / 3) }, (_, i) => inputs.slice(3 * i, 3 * i + 3));

/** Takes a number of microtasks, and now and then a macrotask, so that later work can overtake. */
async function uneven(value, index) {
  if (index % 5 === 1 && index < 100) await new Promise(setImmediate);
  for (let i = 0; i < (index * 7) % 4; i++) await undefined;
  return value;
}

describeConformance("map", {
  operator: () => map((event) => event),
  withCallback: (see) => map((event) => (see(event), event)),
});
describeConformance("tap", { operator: () => tap(() => {}), withCallback: tap });
describeConformance("scan", {
  operator: () => scan((sum, n) => sum + n, 0),
  withCallback: (see) => scan((sum, n) => (see(n), sum + n), 0),
  expected: running,
});
describeConformance("filter", {
  operator: () => filter((_, index) => index % 3 === 2),
  withCallback: (see) => filter((event, index) => (see(event), index % 3 === 2)),
  ...unpredictable,
  expected: (inputs) => inputs.filter((_, index) => index % 3 === 2),
  anyValue: true,
});
for (const count of [0, 1, 7]) {
  describeConformance(`take(${count})`, {
    operator: () => take(count),
    expected: (inputs) => inputs.slice(0, count),
    endsEarly: true,
    anyValue: true,
  });
}
describeConformance("takeWhile", {
  operator: () => takeWhile((n) => n < 7),
  withCallback: (see) => takeWhile((n) => (see(n), n < 7)),
  expected: (inputs) => inputs.slice(0, 7),
  endsEarly: true,
});
describeConformance("skip", {
  operator: () => skip(2),
  expected: (inputs) => inputs.slice(2),
  anyValue: true,
});
describeConformance("skipWhile", {
  operator: () => skipWhile((n) => n < 4),
  // Its predicate sees only the first events, and the rest count as seen too.
  withCallback: (see) => (source) =>
    source.pipe(
      tap(see),
      skipWhile((n) => n < 4),
    ),
  expected: (inputs) => inputs.slice(4),
  ...unpredictable,
});
const isSamePair = (a, b) => a >> 1 === b >> 1;
describeConformance("distinctUntilChanged", {
  operator: () => distinctUntilChanged(isSamePair),
  withCallback: (see) => (source) => source.pipe(tap(see), distinctUntilChanged(isSamePair)),
  expected: (inputs) => inputs.filter((n) => n % 2 === 0),
  ...unpredictable,
});
const inOneLoop = (see) => (source) =>
  source.pipe(
    skip(1),
    take(9),
    tap(see),
    map((n) => -n),
    skip(2),
  );
describeConformance("steps in one loop", {
  operator: () => inOneLoop(() => {}),
  withCallback: inOneLoop,
  expected: (inputs) => inputs.slice(3, 10).map((n) => -n),
  endsEarly: true,
  returnsJobs: false,
});

describeConformance("takeUntil", { operator: () => takeUntil(new AbortController().signal) });
describeConformance("takeUntil a promise", { operator: () => takeUntil(new Promise(() => {})) });
describeConformance("finalize", { operator: () => finalize(() => {}) });
describeConformance("async finalize", { operator: () => finalize(() => uneven(0, 1)) });
describeConformance("catchError that throws again", {
  operator: () =>
    catchError((reason) => {
      throw reason;
    }),
});
describeConformance("what catchError returns", {
  operator: () => (source) =>
    producer(() => Promise.reject("first")).pipe(catchError(() => source)),
});

function* negatives() {
  for (let n = -1; ; n--) yield n;
}
describeConformance("zip", {
  operator: () => (source) => zip(source, negatives()),
  expected: (inputs) => inputs.map((n, index) => [n, -index - 1]),
  anyValue: true,
  // The suite cannot trace a tuple to its events.
  returnsJobs: false,
});
describeConformance("mergeSorted", {
  operator: () => (source) => mergeSorted([[], source], (a, b) => a - b),
  // Every event counts as seen, though with one input `compare` is never called.
  returnsJobs: false,
});

const inners = {
  arrays: twice,
  generators: (n) => twice(n).values(),
  "async generators": async function* (n) {
    for (const value of twice(n)) yield await uneven(value, n);
  },
};
for (const [kind, project] of Object.entries(inners)) {
  for (const concurrency of [1, 3]) {
    for (const ordered of [true, false]) {
      describeConformance(`flatMap of ${kind}, ${concurrency} at once, ordered: ${ordered}`, {
        operator: () => flatMap(project, { concurrency, ordered }),
        withCallback: (see) => flatMap((n) => (see(n), project(n)), { concurrency, ordered }),
        ...unpredictable,
        expected: (inputs) => inputs.flatMap(twice),
        ordered: ordered || concurrency === 1,
        readAhead: concurrency - 1,
        volume: 2000,
      });
    }
  }
}
describeConformance("flatMap without a limit", {
  operator: () => flatMap((event) => [event].values(), { concurrency: Infinity, ordered: false }),
  withCallback: (see) =>
    flatMap((event) => (see(event), [event].values()), { concurrency: Infinity, ordered: false }),
  ...unpredictable,
  ordered: false,
  readAhead: Infinity,
});

describeConformance("merge", {
  operator: () => (source) => merge([], source, new Set()),
});
describeConformance("merge of two", {
  operator: () => (source) => merge(source, [-1, -2]),
  ...unpredictable,
  expected: (inputs) => [...inputs, -1, -2],
  ordered: false,
  // The first failure cancels the other input.
  dropsOnError: true,
  readAhead: 2,
});
describeConformance("concat", {
  operator: () => (source) => concat([-1, -2], source, []),
  expected: (inputs) => [-1, -2, ...inputs],
  ...unpredictable,
});
describeConformance("defer", { operator: () => (source) => defer(() => source) });
describeConformance("defer of a promise", {
  operator: () => (source) => defer(async () => source),
});

for (const options of [
  { size: 3, timeout: 60_000 },
  { weight: () => 2, maxWeight: 7 },
]) {
  describeConformance(`batch by ${Object.keys(options)[0]}`, {
    operator: () => batch(options),
    withCallback:
      options.weight && ((see) => batch({ ...options, weight: (event) => (see(event), 2) })),
    expected: threes,
    ...(options.weight && unpredictable),
    holdsEvents: true,
    readAhead: 3,
    anyValue: true,
  });
}
describeConformance("batch by time", {
  operator: () => (source) =>
    source.pipe(
      batch({ size: 4, timeout: 1 }),
      flatMap((events) => events),
    ),
  // The callback sees batches, which the suite cannot trace to their events.
  returnsJobs: false,
  ...unpredictable,
  readAhead: 4,
});
describeConformance("batch by size or a second", {
  operator: () => batch({ size: 4, timeout: 1000 }),
  accepts: (batches, inputs) =>
    batches.every(({ length }) => length >= 1 && length <= 4) &&
    `${batches.flat()}` === `${inputs}`,
  readAhead: 4,
  advanceTime,
});

describeConformance("prefetch", {
  operator: () => prefetch(),
  readAhead: 1000,
  maxBytes: 2 ** 20,
});
describeConformance("prefetch of 4", {
  operator: () => prefetch({ maxDemand: 4 }),
  readAhead: 4,
});
describeConformance("rateLimit", {
  operator: () => rateLimit({ limit: 10, interval: 1 }),
  volume: 300,
});
describeConformance("rateLimit by the minute", {
  operator: () => rateLimit({ limit: 3, interval: 60_000 }),
  timeout: 100_000,
  advanceTime,
});

describeConformance("idleTimeout", { operator: () => idleTimeout(60_000) });
describeConformance("idleTimeout on fake time", {
  operator: () => idleTimeout(3_600_000),
  advanceTime,
});
describeConformance("meter", { operator: () => meter("conformance") });

describeConformance("retry that gives up", { operator: () => retry({ count: 0 }) });
describeConformance("retry after a failed attempt", {
  operator: () => (source) => {
    const broken = producer(() => Promise.reject("again"));
    const attempts = [broken, source];
    return defer(() => attempts.shift()).pipe(retry({ delay: 0, when: (e) => e === "again" }));
  },
});

describeConformance("retry after a second", {
  operator: () => (source) => {
    const attempts = [producer(() => Promise.reject("again")), source];
    return defer(() => attempts.shift()).pipe(retry({ delay: 1000, when: (e) => e === "again" }));
  },
  advanceTime,
});

describeConformance("stage", {
  operator: () => stage({ init: () => ({ sum: 0 }), handle: (n, state) => [(state.sum += n)] }),
  withCallback: (see) =>
    stage({ init: () => ({ sum: 0 }), handle: (n, state) => (see(n), [(state.sum += n)]) }),
  ...unpredictable,
  expected: running,
});
const inThrees = (see?) =>
  stage({
    init: () => [],
    handle: async (n, held) => (see?.(n), held.push(n) === 3 ? [held.splice(0)] : []),
    flush: async (held) => (held.length > 0 ? [held] : []),
    flushOnError: true,
  });
describeConformance("async stage with a flush", {
  operator: inThrees,
  withCallback: inThrees,
  ...unpredictable,
  expected: threes,
  holdsEvents: true,
  readAhead: 2,
  volume: 2000,
});

describeConformance("asyncMap of slow tasks", {
  operator: () => asyncMap((n) => sleep(500, n), { concurrency: 3, window: 0, timeout: 1000 }),
  readAhead: 3,
  withCallback: (see) =>
    asyncMap((n) => (see(n), sleep(500, n)), { concurrency: 3, window: 0, timeout: 1000 }),
  event: (index) => index,
  advanceTime,
});

describeConformance("asyncMap with a limiter", {
  operator: () => asyncMap(async (n) => n, { concurrency: createConcurrencyLimiter({ limit: 3 }) }),
  withCallback: (see) =>
    asyncMap(async (n) => (see(n), n), { concurrency: createConcurrencyLimiter({ limit: 3 }) }),
  readAhead: 15,
  volume: 3000,
});

describeConformance("asyncExpand that adds nothing", {
  operator: () => asyncExpand(async (n) => n, { concurrency: 3, window: 0 }),
  withCallback: (see) => asyncExpand(async (n) => (see(n), n), { concurrency: 3, window: 0 }),
  ordered: false,
  limitsJobs: false,
  readAhead: 3,
  volume: 3000,
});

describeConformance("asyncExpand that adds an event for each", {
  operator: () =>
    asyncExpand(async (n, { add }) => (n >= 0 && add(-n - 1), n), { concurrency: 3, window: 0 }),
  event: (index) => index,
  withCallback: (see) =>
    asyncExpand(async (n, { add }) => (n >= 0 && (see(n), add(-n - 1)), n), { window: 0 }),
  expected: (inputs) => inputs.flatMap((n) => [n, -n - 1]),
  ordered: false,
  limitsJobs: false,
  readAhead: 3,
  volume: 3000,
});

const tasks = { sync: (event) => event, async: (event, { index }) => uneven(event, index) };
for (const [kind, task] of Object.entries(tasks)) {
  for (const ordered of [true, false]) {
    for (const limits of [
      { concurrency: 1, window: 0 },
      { concurrency: 3, window: 4, timeout: 60_000 },
      {
        concurrency: 3,
        window: 4,
        key: (n) => typeof n === "number" && n % 2,
        backlog: { size: 2 },
      },
      { concurrency: 3, window: 4, retry: { count: 0 }, rateLimit: { limit: 1e6, interval: 1 } },
      {
        concurrency: 3,
        window: 4,
        rateLimit: [
          { limit: 1e6, interval: 1 },
          { limit: 1e6, interval: 1, key: (n) => typeof n === "number" && n % 2 },
        ],
        backlog: { size: 2 },
      },
    ]) {
      const options = { ...limits, ordered };
      const mode = `of ${kind} tasks with ${JSON.stringify(options)}`;
      const readAhead = limits.concurrency + limits.window + (limits.backlog?.size ?? 0);
      const promises = { ordered, readAhead, volume: 3000, limitsJobs: ordered };
      const orReject = (n, work) => (n % 4 === 3 ? Promise.reject(n) : task(n, work));
      describeConformance(`asyncMap ${mode}`, {
        operator: () => asyncMap(task, options),
        withCallback: (see) => asyncMap((n, work) => (see(n), task(n, work)), options),
        ...promises,
      });
      describeConformance(`asyncStream ${mode}`, {
        operator: () => asyncStream(orReject, options),
        withCallback: (see) => asyncStream((n, work) => (see(n), orReject(n, work)), options),
        expected: (inputs) =>
          inputs.map((input) =>
            input % 4 === 3
              ? { status: "rejected", reason: input, input }
              : { status: "fulfilled", value: input, input },
          ),
        ...promises,
      });
    }
  }
}
