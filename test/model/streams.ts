// Composes sources and operators into a stream: `open`, which makes a fresh Source, and its model.
import { adapters, planRow } from "./adapters.js";
import { hg, hgRx } from "./api.js";
import { bareOperators } from "./bare-protocol.js";
import { demandOptions } from "./choices.js";
import { endingOperators } from "./endings.js";
import { idOf } from "./events.js";
import { concatenated, isOrdered, lossy, mayFail, merged, sequence } from "./expectation.js";
import { httpOperators } from "./http.js";
import { hubOperators } from "./hubs.js";
import { operators, piped, syncOperators, transparentOperators } from "./operators.js";
import { packageOperators } from "./packages.js";
import { remoteOperators } from "./remote.js";
import { sources } from "./sources.js";

const MAX_DEPTH = 3;

export const steps = {
  ...operators,
  ...endingOperators,
  ...bareOperators,
  ...adapters,
  ...hubOperators,
  ...packageOperators,
  ...httpOperators,
  ...remoteOperators,
  syncRow: (world, expected) => planRow(world, syncOperators, expected, 2, 4),
};

function planCombination(world, combine, combineModels, fits = (_expected) => true) {
  if (world.depth() > MAX_DEPTH) return;
  const inputs = Array.from({ length: world.int(1, 3) }, () => world.plan({ input }));
  const models = inputs.map(({ expected }) => expected);
  if (!models.every(fits)) return;
  return {
    expected: combineModels(models),
    open: () => combine(inputs.map(({ open }) => open())),
  };
}

const idsOf = ({ events }) => events.map(({ id }) => id);

/** Gives the events of the inputs in turn, from each tuple. */
function planZip(world) {
  const combine = (inputs) => hg.zip(...inputs).pipe(hg.flatMap((tuple) => tuple));
  const combineModels = (all) => {
    const length = Math.min(...all.map(({ events }) => events.length));
    const ids = Array.from({ length }, (_, i) => all.map(({ events }) => events[i].id)).flat();
    const deciding = all.filter(({ events, lossy }) => events.length === length || lossy);
    return {
      ...sequence(ids),
      completes: all.some(({ events, completes }) => events.length === length && completes),
      errors: deciding.flatMap(({ errors }) => errors),
      lossy: all.some(({ lossy }) => lossy),
    };
  };
  return planCombination(world, combine, combineModels, isOrdered);
}

/** Sorts the events by their positions in their own inputs, which makes many ties. */
function planMergeSorted(world) {
  const positions = new Map();
  const byPosition = (a, b) => positions.get(a) - positions.get(b);
  const compare = world.checked((a, b) => byPosition(idOf(a), idOf(b)));
  const combineModels = (all) => {
    for (const model of all) idsOf(model).forEach((id, position) => positions.set(id, position));
    return { ...merged(all), events: sequence(all.flatMap(idsOf).sort(byPosition)).events };
  };
  return planCombination(
    world,
    (inputs) => hg.mergeSorted(inputs, compare),
    combineModels,
    isOrdered,
  );
}

const input = (world) => planStream(world, 2);

const origins = {
  ...sources,
  merge: (world) => planCombination(world, (inputs) => hg.merge(...inputs), merged),
  concat: (world) =>
    planCombination(
      world,
      (inputs) => hg.concat(...inputs),
      (all) => all.reduce(concatenated),
    ),
  zip: planZip,
  mergeSorted: planMergeSorted,

  /** Runs a whole stream again when it fails, and drops the events that then repeat. */
  retry(world) {
    if (world.depth() > MAX_DEPTH) return;
    const options = world.note({ count: world.int(0, 2), delay: world.pick(1, 50), jitter: 0 });
    const { expected, open } = planStream(world, 2);
    const openRetried = () => {
      const seen = new Set();
      const isNew = (event) => !seen.has(idOf(event)) && seen.add(idOf(event));
      const retried = hg.defer(open).pipe(hg.retry(options));
      return mayFail(expected) ? retried.pipe(hg.filter(isNew)) : retried;
    };
    return { expected, open: openRetried };
  },
};

export function planStream(world, mostSteps: number) {
  const origin = world.plan(origins);
  const { expected, apply } = planRow(world, steps, origin.expected, 0, mostSteps);
  return { expected, open: () => apply(hg.from(origin.open())) };
}

/** Stages that have to hear that a pause is over, in ways of their own. */
const wakers = {
  ...hubOperators,
  toObservable: adapters.toObservable,
  rxFromOperator: adapters.rxFromOperator,
  enlargedByStockMap: adapters.enlargedByStockMap,
  soleWorker(world, expected) {
    world.sinkAwaitsCleanUp = false;
    const options = demandOptions(world);
    return { expected, apply: (source) => hg.distribute(source).branch(options) };
  },
  lingeringConcatMap(world, expected) {
    world.sinkAwaitsCleanUp = false;
    const pace = world.planPace();
    async function* linger(event) {
      yield event;
      await pace();
    }
    return { expected: lossy(expected), apply: hgRx.fromOperator(hgRx.concatMap(linger)) };
  },
  anyStep: (world, expected) => world.plan(steps, expected),
};

const plainAsyncMap = () => hg.asyncMap(async (event) => event);

/** Stages that go on asking while the one behind them is full. */
const askers = {
  ...transparentOperators,
  oneAsyncMap: (_, expected) => ({ expected, apply: plainAsyncMap() }),
  twoAsyncMaps: (_, expected) => ({ expected, apply: piped(plainAsyncMap(), plainAsyncMap()) }),
};

/** A stream in the shape that loses wake-ups, which chance alone builds too rarely. */
export function planCrowdedStream(world) {
  const { array, asyncGenerator, producer } = sources;
  const origin = world.plan(world.chance(0.6) ? { array, asyncGenerator, producer } : sources);
  const first = planRow(world, wakers, origin.expected, 1, 1);
  const { expected, apply } = planRow(world, askers, first.expected, 0, 2);
  return { expected, open: () => apply(first.apply(hg.from(origin.open()))) };
}
