import { asyncMap, asyncStream, batch, concat, defer, filter, flatMap } from "headgate";
import { map, merge, prefetch, producer, rateLimit, retry, scan, stage } from "headgate";
import { idleTimeout, meter, take, takeWhile, tap } from "headgate";
import { describeConformance } from "../support/conformance.js";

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

describeConformance("map", { operator: () => map((event) => event) });
describeConformance("tap", { operator: () => tap(() => {}) });
describeConformance("scan", { operator: () => scan((sum, n) => sum + n, 0), expected: running });
describeConformance("filter", {
  operator: () => filter((_, index) => index % 3 === 2),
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
  expected: (inputs) => inputs.slice(0, 7),
  endsEarly: true,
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
  ordered: false,
  readAhead: Infinity,
});

describeConformance("merge", { operator: () => (source) => merge([], source, new Set()) });
describeConformance("merge of two", {
  operator: () => (source) => merge(source, [-1, -2]),
  expected: (inputs) => [...inputs, -1, -2],
  ordered: false,
  // The first failure cancels the other input.
  dropsOnError: true,
  readAhead: 2,
});
describeConformance("concat", {
  operator: () => (source) => concat([-1, -2], source, []),
  expected: (inputs) => [-1, -2, ...inputs],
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
    expected: threes,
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
  readAhead: 4,
});

describeConformance("prefetch", { operator: () => prefetch(), readAhead: 1000, maxBytes: 2 ** 20 });
describeConformance("prefetch of 4", { operator: () => prefetch({ maxDemand: 4 }), readAhead: 4 });
describeConformance("rateLimit", {
  operator: () => rateLimit({ limit: 10, interval: 1 }),
  volume: 300,
});

describeConformance("idleTimeout", { operator: () => idleTimeout(60_000) });
describeConformance("meter", { operator: () => meter("conformance") });

describeConformance("retry that gives up", { operator: () => retry({ count: 0 }) });
describeConformance("retry after a failed attempt", {
  operator: () => (source) => {
    const broken = producer(() => Promise.reject("again"));
    const attempts = [broken, source];
    return defer(() => attempts.shift()).pipe(retry({ delay: 0, when: (e) => e === "again" }));
  },
});

describeConformance("stage", {
  operator: () => stage({ init: () => ({ sum: 0 }), handle: (n, state) => [(state.sum += n)] }),
  expected: running,
});
describeConformance("async stage with a flush", {
  operator: () =>
    stage({
      init: () => [],
      handle: async (n, held) => (held.push(n) === 3 ? [held.splice(0)] : []),
      flush: async (held) => (held.length > 0 ? [held] : []),
      flushOnError: true,
    }),
  expected: threes,
  holdsEvents: true,
  readAhead: 2,
  volume: 2000,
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
    ]) {
      const options = { ...limits, ordered };
      const mode = `of ${kind} tasks with ${JSON.stringify(options)}`;
      const readAhead = limits.concurrency + limits.window + (limits.backlog?.size ?? 0);
      const promises = { ordered, readAhead, volume: 3000 };
      describeConformance(`asyncMap ${mode}`, {
        operator: () => asyncMap(task, options),
        ...promises,
      });
      describeConformance(`asyncStream ${mode}`, {
        operator: () =>
          asyncStream((n, work) => (n % 4 === 3 ? Promise.reject(n) : task(n, work)), options),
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
