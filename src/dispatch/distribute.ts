import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { check } from "../core/helpers/options.js";
import type { Input } from "../core/input.js";
import { createHub } from "./create-hub.js";
import type { BranchOptions, Hub, HubOptions, WorkerBranchOptions } from "./dispatcher.js";
import { HUB_OPTIONS, warnOfWorkerOptions } from "./option-names.js";
import type { Router } from "./router.js";

/**
 * Makes a hub whose branches are workers: each event goes to one of them.
 *
 * Events wait in one shared queue until a worker asks for them. The queue holds as many as the
 * workers' `maxDemand` values add up to. A slow worker therefore does not delay the others, and a
 * worker that leaves returns the events that none of its callbacks has seen. Workers that are
 * waiting get equal shares. See {@link dispatch} for the rules that all hubs share.
 *
 * The `weight` of a `batch` does not count as seeing an event. In a worker, an ordered `asyncMap`
 * that is followed by `take` starts only the tasks whose results will be taken.
 *
 * With two workers, A and B, that each have `maxDemand: 1`, the queue holds two events:
 *
 * ```text
 * source       distribute       A and B
 * |<---- ask 2 -----|<--- A: ask 1 ---|
 * |----- a b ------>|----- A: a ----->|
 * |<---- ask 1 -----|                 |
 * |------ c ------->|                 |
 * |                 |<--- B: ask 1 ---|
 * |                 |----- B: b ----->|
 * |<---- ask 1 -----|                 |
 * |------ d ------->|                 |
 * |                 |<--- A: ask 1 ---|
 * |                 |----- A: c ----->|
 * |<---- ask 1 -----|                 |
 * |------ e ------->|                 |
 * ```
 *
 * @example
 * ```ts
 * import { distribute, forEach } from "headgate";
 *
 * const jobs = distribute(["build", "test"]);
 * const work = (name: string) => forEach(jobs.branch(), async (job) => console.log(name, job));
 * await Promise.all([work("first"), work("second")]);
 * // => first build
 * // => second test
 * ```
 */
export function distribute<T>(
  input: Input<T>,
  options?: HubOptions,
): Hub<T, WorkerBranchOptions<T>> {
  warnOfUnknownOptions("distribute", options, HUB_OPTIONS);
  return createHub(input, takingTurns<T>(Infinity), options, warnOfWorkerOptions);
}

/** Serves waiting workers in turn, with at most `maxShare` events each. */
export function takingTurns<T>(maxShare: number): Router<T, WorkerBranchOptions<T>> {
  return {
    sharesWork: true,
    join({ options }) {
      for (const name of ["selector", "buffer"] as const) {
        const value = (options as BranchOptions<T>)[name];
        check(name, value, !value, "left out for distribute");
      }
    },
    capacity: (workers) => workers.totalRoom,
    dispatch(pending, workers) {
      for (let left = workers.waitingCount; left > 0 && pending.length > 0; left--) {
        const worker = workers.firstWaiting();
        if (!worker) return;
        workers.takeWaiting();
        const share = Math.ceil(pending.length / left);
        worker.send(pending.take(Math.min(share, worker.demand, maxShare)));
      }
    },
  };
}
