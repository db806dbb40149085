// A hub part returns `open(source)`, which makes the hub and its branches. Where the model knows
// which events a branch gets, `shares` has a test of ids for each. Otherwise each goes to just one.
import { planRow } from "./adapters.js";
import { hg, hgRx } from "./api.js";
import { byteLimit, demandOptions, planOutputs, planPredicate } from "./choices.js";
import { idOf } from "./events.js";
import { filtered, lossy, merged, unordered } from "./expectation.js";
import { transparentOperators } from "./operators.js";

/** Deals events out to the branches in turn, even if that means waiting for a full one. */
function roundRobin() {
  let turn = 0;
  return {
    capacity: (branches) => branches.reduce((sum, branch) => sum + branch.room, 0),
    dispatch(pending, branches) {
      while (pending.length > 0 && branches[turn % branches.length]?.room > 0) {
        branches[turn++ % branches.length].send(pending.take(1));
      }
    },
  };
}

/** @param ownOptions - What this kind of hub adds to the options of each branch. */
function planHub(world, create, ownOptions, { canBeRx = true } = {}) {
  world.sinkAwaitsCleanUp = false;
  const { isRx, demand } = world.note({
    isRx: (canBeRx && world.chance(0.25)) || undefined,
    demand: world.pick(undefined, undefined, "accumulate"),
  });
  const branchOptions = ownOptions.map((own, index) => ({
    ...world.note({ name: `branch${index}` }),
    ...demandOptions(world),
    ...own,
  }));
  return {
    count: branchOptions.length,
    open(source) {
      const hub = create(isRx ? hgRx : hg, source, demand ? { demand } : {});
      const branches = branchOptions.map((options) => hg.from(hub.branch(options)));
      if (demand) world.runAs("outsider", () => world.sleep(5).then(() => hub.release()));
      return { hub, branches };
    },
  };
}

const someBranches = (world, plan = () => ({})) =>
  Array.from({ length: world.int(1, 3) }, (_, index) => plan(index));

/** The options that give a `broadcast` a log. */
export const planLog = (world) =>
  world.note({ replay: world.pick(0, 1, 4, 1000), ...byteLimit(world) });

export const routingHubs = {
  broadcast(world) {
    // A selector runs as whoever made its branch until that is started, so anyone will do here.
    const planSelection = () => (world.chance(0.3) ? planPredicate(world) : {});
    const selections = world.planFor("", () => someBranches(world, planSelection));
    const log = world.chance(0.4) ? { ...planLog(world), keepAlive: false } : undefined;
    const create = (api, source, options) => api.broadcast(source, { ...options, ...log });
    const selectors = selections.map(({ accepts }) => ({ selector: accepts, from: log && 0 }));
    const shares = selections.map(({ acceptsId }) => acceptsId ?? (() => true));
    return { ...planHub(world, create, selectors), shares };
  },

  partitionByRoute(world) {
    const claims = someBranches(world, (partition) => ({ partition }));
    const partitions = claims.length;
    const route = (event) => idOf(event) % partitions;
    const create = (api, source, options) =>
      api.partition(source, { ...options, partitions, route, unclaimed: "drop" });
    const shares = claims.map((_, index) => (id) => id % partitions === index);
    return { ...planHub(world, create, claims), shares };
  },
};

export const sharingHubs = {
  distribute: (world) =>
    planHub(world, (api, source, options) => api.distribute(source, options), someBranches(world)),

  partitionByKey(world) {
    const claims = someBranches(world, (partition) => ({ partition }));
    const create = (api, source, options) =>
      api.partition(source, { ...options, partitions: claims.length, key: idOf });
    return planHub(world, create, claims);
  },

  dispatch(world) {
    const create = (_, source, options) => hg.dispatch(source, roundRobin(), options);
    return planHub(world, create, someBranches(world), { canBeRx: false });
  },
};

const rejoin = (hub, rows) => (source) =>
  hg.merge(...hub.open(source).branches.map((branch, index) => rows[index](branch)));

/** Operator parts that split a stream in a hub, and merge the branches again. */
export const hubOperators = {
  routeAndMerge(world, input) {
    if (input.events.length > 200) return;
    const hub = world.plan(routingHubs);
    const rows = hub.shares.map((share) => {
      const row = planRow(world, transparentOperators, filtered(input, share), 0, 2);
      // New ids tell the copies of a broadcast event apart.
      const { expected, one } = planOutputs(world, row.expected);
      return { expected, apply: (branch) => row.apply(branch).pipe(hg.map(one)) };
    });
    const applies = rows.map(({ apply }) => apply);
    return { expected: merged(rows.map(({ expected }) => expected)), apply: rejoin(hub, applies) };
  },

  shareAndMerge(world, input) {
    const hub = world.plan(sharingHubs);
    const planWorker = () => planRow(world, transparentOperators, input, 0, 2).apply;
    return {
      expected: hub.count === 1 ? input : lossy(unordered(input)),
      apply: rejoin(hub, Array.from({ length: hub.count }, planWorker)),
    };
  },
};
