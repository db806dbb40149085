// An operator part takes the model of its input. It returns `apply`, which is an operator that can
// be used many times, and the model of the output.
import { hg } from "./api.js";
import { batchOptions, demandOptions, rateOptions, taskOptions } from "./choices.js";
import { planExpansion, planFailure, planOutputs, planPredicate } from "./choices.js";
import { idOf, planEvents } from "./events.js";
import { cut, filtered, isOrdered, lossy, mayFail, unordered } from "./expectation.js";

export const piped =
  (...operators) =>
  (source) =>
    source.pipe(...operators);

/** The model as tasks see it. Those that finish out of order may also overtake one that fails. */
export const inTasks = (expected, { ordered }) =>
  ordered === false ? lossy(unordered(expected)) : expected;

/** Each event of the source adds a twin, and only the twins' results are kept. */
export function planExpand(world, input, api) {
  const options = { ...taskOptions(world), ordered: false };
  const { expected, one } = planOutputs(world, inTasks(input, options));
  const pace = world.planPace();
  const twins = new WeakSet();
  const task = (event, { add }) =>
    pace(() => {
      if (twins.has(event)) return one(event.of);
      const twin = { of: event };
      twins.add(twin);
      add(twin);
      return twins;
    });
  const apply = piped(
    api.asyncExpand(task, options),
    api.filter((result) => result !== twins),
  );
  return { expected, apply };
}

/** Wraps a callback to check that its last argument counts the calls. */
function counting(world, callback) {
  let calls = 0;
  return (...args) => {
    if (args.at(-1) !== calls++) world.fault(`wrong index: ${args.at(-1)} in call ${calls - 1}`);
    return callback(...args);
  };
}

/** Plans what `flatMap` and its kin get for an event: any kind of input, which may end late. */
export function planInner(world) {
  const { inner } = world.note({ inner: world.pick("array", "source", "generator", "lingering") });
  if (inner === "array") return (events) => events;
  if (inner === "source") return (events) => hg.from(events).pipe(hg.map((event) => event));
  const pace = world.planPace();
  return async function* (events) {
    const release = world.acquire("inner generator");
    try {
      for (const event of events) yield inner === "generator" ? pace(() => event) : event;
      if (inner === "lingering") await pace();
    } finally {
      release();
    }
  };
}

/** These pass every event on, unchanged and in order, and connect at once. */
export const transparentOperators = {
  prefetch: (world, expected) => ({ expected, apply: hg.prefetch(demandOptions(world)) }),

  rateLimit: (world, expected) => ({ expected, apply: hg.rateLimit(rateOptions(world)) }),

  asyncIdentity(world, expected) {
    const pace = world.planPace();
    const options = { ...taskOptions(world), ordered: true };
    return { expected, apply: hg.asyncMap(async (event) => pace(() => event), options) };
  },

  batch(world, expected) {
    const options = batchOptions(world);
    const handle = world.checked((events) => {
      if (!events.length || events.length > options.size) world.fault("wrong size of batch");
      return events;
    });
    return { expected, apply: piped(hg.batch(options), hg.stage({ handle })) };
  },
};

/** These call a function for each event at once, so the engine may fuse neighbours. */
export const syncOperators = {
  map(world, input) {
    const { expected, one } = planOutputs(world, input);
    return { expected, apply: (source) => source.pipe(hg.map(counting(world, one))) };
  },

  filter(world, input) {
    const { expected, check } = planFailure(world, input);
    const { accepts, acceptsId } = planPredicate(world);
    return {
      expected: filtered(expected, acceptsId),
      apply: (source) => source.pipe(hg.filter(counting(world, (event) => accepts(check(event))))),
    };
  },

  tap(world, input) {
    const { expected, check } = planFailure(world, input);
    return { expected, apply: (source) => source.pipe(hg.tap(counting(world, check))) };
  },

  scan(world, input) {
    const { expected, one } = planOutputs(world, input);
    const apply = (source) => {
      let last = "seed";
      const reducer = (result, event) => {
        if (result !== last) world.fault("scan lost its last result");
        return (last = one(event));
      };
      return source.pipe(hg.scan(counting(world, reducer), last));
    };
    return { expected, apply };
  },

  skip(world, input) {
    if (!isOrdered(input)) return;
    const { count } = world.note({ count: world.int(0, input.events.length + 1) });
    return { expected: { ...input, events: input.events.slice(count) }, apply: hg.skip(count) };
  },

  skipWhile(world, input) {
    if (!isOrdered(input)) return;
    const count = world.int(0, input.events.length + 1);
    const { untilId } = world.note({ untilId: input.events[count]?.id });
    const skips = world.checked((event) => idOf(event) !== untilId);
    return {
      expected: { ...input, events: input.events.slice(count) },
      apply: (source) => source.pipe(hg.skipWhile(counting(world, skips))),
    };
  },

  distinctUntilChanged(world, input) {
    if (!isOrdered(input)) return;
    const { run } = world.note({ run: world.pick(1, 2, 5) });
    const isSameRun = (a, b) => Math.floor(a / run) === Math.floor(b / run);
    const events = input.events.filter(
      ({ id }, i, all) => i === 0 || !isSameRun(all[i - 1].id, id),
    );
    const equal = world.checked((a, b) => isSameRun(idOf(a), idOf(b)));
    return { expected: { ...input, events }, apply: hg.distinctUntilChanged(equal) };
  },

  takeWhile(world, input) {
    if (!isOrdered(input)) return;
    const count = world.int(0, input.events.length + 1);
    const { untilId } = world.note({ untilId: input.events[count]?.id });
    const accepts = world.checked((event) => idOf(event) !== untilId);
    return {
      expected: untilId === undefined ? input : cut(input, count),
      apply: (source) => source.pipe(hg.takeWhile(counting(world, accepts))),
    };
  },
};

export const operators = {
  ...transparentOperators,
  ...syncOperators,

  take(world, input) {
    if (!isOrdered(input)) return;
    const { count } = world.note({ count: world.int(0, input.events.length + 2) });
    const expected = count > input.events.length ? input : cut(input, count);
    // With nothing to take, an error that is already there may win.
    const errors = count === 0 ? input.errors : expected.errors;
    return { expected: { ...expected, errors }, apply: hg.take(count) };
  },

  asyncMap(world, input) {
    const options = taskOptions(world);
    const { expected, one } = planOutputs(world, inTasks(input, options));
    const pace = world.planPace();
    const apply = hg.asyncMap((event) => pace(() => one(event)), options);
    return { expected, apply };
  },

  scheduledAsyncMap(world, input) {
    const options = taskOptions(world);
    const { keys, size, rates, rateKeys, shared, gracePeriod } = world.note({
      keys: world.pick(1, 3, 50),
      size: world.pick(1, 4, undefined),
      rates: Array.from({ length: world.pick(0, 0, 1, 2) }, () => rateOptions(world)),
      rateKeys: world.pick(0, 0, 2),
      shared: world.chance(0.3),
      gracePeriod: world.pick(undefined, 5),
    });
    const { expected, one } = planOutputs(world, inTasks(input, options));
    const pace = world.planPace();
    let calls = 0;
    const apply = hg.asyncMap((event) => pace(() => one(event)), {
      ...options,
      key: world.checked(() => calls++ % keys),
      backlog: { size },
      retry: { count: 0 },
      rateLimit: rates.map((rate, i) =>
        i < rateKeys - 1 ? { ...rate, key: world.checked(() => calls % rateKeys) } : rate,
      ),
      gracePeriod,
      ...(shared && { concurrency: hg.createConcurrencyLimiter({ limit: 3 }) }),
    });
    return { expected, apply };
  },

  asyncExpand: (world, input) => planExpand(world, input, hg),

  asyncStream(world, input) {
    const { accepts, acceptsId } = planPredicate(world);
    const pace = world.planPace();
    const options = taskOptions(world);
    const task = (event) => pace(() => (accepts(event) ? event : Promise.reject("refused")));
    const apply = piped(
      hg.asyncStream(task, options),
      hg.filter(({ status }) => status === "fulfilled"),
      hg.map(({ value }) => value),
    );
    return { expected: inTasks(filtered(input, acceptsId), options), apply };
  },

  flatMap(world, input) {
    const options = world.note({ concurrency: world.pick(1, 2, 8), ordered: world.chance(0.6) });
    const overlapping = options.concurrency > 1 ? inTasks(input, options) : input;
    const { expected, many } = planExpansion(world, overlapping);
    const inner = planInner(world);
    const apply = hg.flatMap((event) => inner(many(event)), options);
    return { expected, apply };
  },

  stage(world, input) {
    const { expected, many } = planExpansion(world, input);
    const pace = world.planPace();
    const closing = world.planPace("close");
    const { output } = world.note({ output: world.pick("array", "iterator", "async iterator") });
    async function* later(events) {
      yield* events;
    }
    const wrap = { array: (all) => all, iterator: (all) => all.values(), "async iterator": later };
    const apply = hg.stage({
      init: () => ({ release: world.acquire("stage") }),
      handle: (event) => pace(() => wrap[output](many(event))),
      close: ({ release }) => world.cleanUp(release, closing),
    });
    return { expected, apply };
  },

  /** Holds each event until the next, and so needs its `flush`. */
  stageWithFlush(world, expected) {
    const pace = world.planPace();
    const apply = hg.stage({
      init: () => [],
      handle: (event, held) => held.splice(0, 1, event),
      flush: (held) => pace(() => held),
      flushOnError: true,
    });
    return { expected, apply };
  },

  retryThatDeclines(world, expected) {
    const pace = world.planPace();
    const when = () => pace(() => false);
    return { expected, apply: hg.retry(mayFail(expected) ? { when } : undefined) };
  },

  idleTimeout: (_, expected) => ({ expected, apply: hg.idleTimeout(2 ** 31 - 1) }),

  meter: (_, expected) => ({ expected, apply: hg.meter("model") }),

  defer(world, expected) {
    const pace = world.planPace();
    return { expected, apply: (source) => hg.defer(() => pace(() => source)) };
  },

  lines: (world, expected) => planText(world, expected, hg.lines()),

  ndjson: (world, expected) => planText(world, expected, hg.ndjson()),

  jsonItems(world, expected) {
    const { asBytes, key } = world.note({
      asBytes: world.chance(0.5),
      key: world.pick(undefined, "data"),
    });
    const make = planEvents(world);
    const [head, tail] = key ? ['{"skipped":[1],"data":[null', "]}"] : ["[null", "]"];
    const write = hg.stage({
      init: () => ({ unsent: head }),
      handle(event, state) {
        const text = `${state.unsent},[${idOf(event)}]`;
        state.unsent = "";
        return cutInTwo(world, text, asBytes);
      },
      flush: (state) => cutInTwo(world, state.unsent + tail, asBytes),
    });
    const parse = hg.map(([id]) => make(id));
    return { expected, apply: piped(write, hg.jsonItems(key), hg.skip(1), parse) };
  },
};

function cutInTwo(world, text, asBytes) {
  const at = world.int(0, text.length);
  const pieces = [text.slice(0, at), text.slice(at)];
  return asBytes ? pieces.map((piece) => Buffer.from(piece)) : pieces;
}

/** Writes each id as a line that is cut in two, and reads it back with `decode`. */
function planText(world, expected, decode) {
  const { asBytes, newline } = world.note({
    asBytes: world.chance(0.5),
    newline: world.pick("\n", "\r\n"),
  });
  const make = planEvents(world);
  const handle = (event) => cutInTwo(world, `${idOf(event)}${newline}`, asBytes);
  const parse = hg.map((line) => make(Number(line)));
  return { expected, apply: piped(hg.stage({ handle }), decode, parse) };
}
