import type { Input } from "../core/input.js";
import { check } from "../core/options.js";
import { createHub } from "./create-hub.js";
import type { BranchOptions, Hub, HubOptions, WorkerBranchOptions } from "./dispatcher.js";
import type { Router } from "./router.js";

/**
 * Makes a hub whose branches share the events as workers: each event goes to one of them.
 *
 * Events wait in one queue, as long as the workers' `maxDemand` added up, until a worker asks. So a
 * slow worker holds nothing back, and one that leaves gives back the events that none of its callbacks
 * has seen. Workers that are waiting get equal shares. See {@link dispatch} for what all hubs share.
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
  return createHub(input, takingTurns<T>(Infinity), options);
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
