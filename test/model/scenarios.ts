// A scenario plans a whole chain. It returns the function that runs it and reports its faults.
import { planRow, rxOperators } from "./adapters.js";
import { hg, hgRx } from "./api.js";
import { demandOptions } from "./choices.js";
import { judge, planConsumer } from "./consumer.js";
import { filtered } from "./expectation.js";
import { planLog, routingHubs, sharingHubs } from "./hubs.js";
import { directSinks, sinks } from "./sinks.js";
import { planCrowdedStream, planStream, steps } from "./streams.js";
import { batcher, leavers, stayer } from "./workers.js";

function drainOnce(world, { expected, open }) {
  const { start, keepsOrder } = planConsumer(world, sinks, expected, 0.3);
  return async () => {
    const result = await start(open());
    const early = world.sinkAwaitsCleanUp && [...world.held].find(({ isAwaited }) => isAwaited);
    if (early) world.fault(`late clean-up: the sink settled before ${early.name} was closed`);
    judge(world, expected, result, keepsOrder);
  };
}

/**
 * Runs a consumer on a branch. One that stops before it has connected leaves its reserved place
 * behind, which would hold the hub for ever, so that place is then given up.
 */
async function consumeBranch(world, hub, branch, name, start) {
  const result = await world.runAs(name, () => start(branch));
  const isAbandoned = hub.stats().branches.some((it) => it.name === name && !it.connected);
  if (isAbandoned)
    world.runAs(name, () => branch.connect({ next() {}, error() {}, complete() {} }).cancel());
  return result;
}

/** A hub's source works for any of its branches, each of which has a starter of its own. */
function planSharedStream(world, mostSteps = 2) {
  world.trackContexts();
  return world.planFor("branch", () => planStream(world, mostSteps));
}

const planBranch = (world, index, ...plan) =>
  world.planFor(`branch${index}`, () => world.plan(...plan));

const consumeAll = (world, { hub, branches }, consumers) =>
  Promise.all(
    branches.map((branch, i) =>
      consumeBranch(world, hub, branch, `branch${i}`, consumers[i].start),
    ),
  );

/** Judges what several consumers saw between them, by the outcome of the one that stayed. */
function judgeTogether(world, expected, results, outcome, keepsOrder = false) {
  for (const { outcome } of results) {
    if (outcome.status === "failed" && !expected.errors.includes(outcome.reason)) {
      judge(world, expected, { seen: [], outcome });
    }
  }
  const seen = results.flatMap(({ seen }) => seen);
  judge(world, expected, { seen, outcome }, keepsOrder, "all branches together");
}

export const scenarios = {
  oneSink: (world) => drainOnce(world, planStream(world, 5)),

  crowded(world) {
    world.isCrowded = true;
    return drainOnce(world, planCrowdedStream(world));
  },

  /** A long RxJS chain, which chance alone builds too rarely to reach every drop-in. */
  rxChain(world) {
    world.sinkAwaitsCleanUp = false;
    const stream = planStream(world, 0);
    const { expected, apply } = planRow(world, rxOperators, stream.expected, 2, 5);
    const open = () => hg.from(apply(hgRx.toObservable(stream.open())));
    return drainOnce(world, { expected, open });
  },

  stuckCleanUp(world) {
    if (!world.chance(0.2)) return;
    world.cleanUpsStick = true;
    return drainOnce(world, planStream(world, 3));
  },

  sinkPerBranch(world) {
    if (!world.chance(0.6)) return;
    const stream = planSharedStream(world);
    const hub = world.plan(routingHubs);
    const consumers = hub.shares.map((share, index) => {
      const branch = () => {
        const { expected, apply } = planRow(world, steps, filtered(stream.expected, share), 0, 2);
        const { start, keepsOrder } = planConsumer(world, sinks, expected, 0.3);
        return { expected, keepsOrder, start: (source) => start(apply(source)) };
      };
      return planBranch(world, index, { branch });
    });
    return async () => {
      const results = await consumeAll(world, hub.open(stream.open()), consumers);
      for (const [i, { expected, keepsOrder }] of consumers.entries()) {
        judge(world, expected, results[i], keepsOrder, `branch${i}`);
      }
    };
  },

  workersThatStay(world) {
    if (!world.chance(0.6)) return;
    const { expected, open } = planSharedStream(world);
    const hub = world.plan(sharingHubs);
    const workers = Array.from({ length: hub.count }, (_, i) =>
      planBranch(world, i, { stayer }, expected),
    );
    return async () => {
      const results = await consumeAll(world, hub.open(open()), workers);
      for (const { outcome } of results) judgeTogether(world, expected, results, outcome);
      for (const [i, { seen }] of results.entries()) {
        const ids = new Set(seen);
        const share = filtered(expected, (id) => ids.has(id));
        const result = { seen, outcome: { status: "left" } };
        judge(world, share, result, workers[i].keepsOrder, `branch${i}`);
      }
    };
  },

  /** Workers that hold open batches when the source ends, which chance alone builds too rarely. */
  workersThatBatch(world) {
    if (!world.chance(0.3)) return;
    const { expected, open } = planSharedStream(world, 0);
    const workers = [0, 1, 2].map((i) => planBranch(world, i, { batcher }, expected));
    return async () => {
      const hub = hg.distribute(open());
      const branches = workers.map((_, i) => hub.branch({ name: `branch${i}` }));
      const results = await consumeAll(world, { hub, branches }, workers);
      for (const { outcome } of results) judgeTogether(world, expected, results, outcome);
    };
  },

  workersThatLeave(world) {
    if (!world.chance(0.4)) return;
    const { expected, open } = planSharedStream(world);
    const workers = [planBranch(world, 0, { stayer }, expected)];
    for (let left = world.int(1, 2); left > 0; left--)
      workers.push(planBranch(world, workers.length, leavers, expected));
    const options = workers.map((_, i) => ({
      ...world.note({ name: `branch${i}` }),
      ...demandOptions(world),
    }));
    return async () => {
      const hub = hg.distribute(open());
      const branches = options.map((own) => hub.branch(own));
      const results = await consumeAll(world, { hub, branches }, workers);
      judgeTogether(world, expected, results, results[0].outcome);
    };
  },

  /** Consumers come one after another. The last reads to the end, or the hub is closed. */
  keepAlive(world) {
    if (!world.chance(0.3)) return;
    const { kind, closes } = world.note({
      kind: world.pick("distribute", "broadcast"),
      closes: world.chance(0.3),
    });
    const options = demandOptions(world);
    const log = kind === "broadcast" && world.chance(0.5) ? planLog(world) : undefined;
    const { expected, open } = planSharedStream(world);
    // Only `distribute` takes back what has left the branch, so others are asked for no surplus.
    const takesSome = () => {
      const { count } = world.note({ count: world.int(1, 6) });
      const { start } = planConsumer(world, directSinks, expected, 0);
      return { start: (branch) => start(branch.pipe(hg.take(count))) };
    };
    const visitors = kind === "distribute" ? { takesSome, ...leavers } : { takesSome };
    const consumers = Array.from({ length: world.int(1, 3) }, (_, i) =>
      planBranch(world, i, visitors, expected),
    );
    if (!closes) consumers.push(planBranch(world, consumers.length, { stayer }, expected));
    const gap = world.planPace("gap");
    return async () => {
      const hub = hg[kind](open(), { keepAlive: true, ...log });
      const results = [];
      for (const [i, { start }] of consumers.entries()) {
        const name = `branch${i}`;
        results.push(
          await consumeBranch(world, hub, hub.branch({ ...options, name }), name, start),
        );
        await gap();
      }
      if (closes) await world.runAs("outsider", () => hub.close());
      const outcome = closes ? { status: "left" } : results.at(-1).outcome;
      judgeTogether(world, expected, results, outcome, consumers.at(-1).keepsOrder);
    };
  },
};
