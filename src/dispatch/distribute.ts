import type { Input } from "../core/input.js";
import { check } from "../core/options.js";
import { dispatch } from "./dispatch.js";
import type {
  BranchOptions,
  Dispatcher,
  Hub,
  HubOptions,
  WorkerBranchOptions,
} from "./dispatcher.js";

/**
 * Makes a hub whose branches share the events as workers: each event goes to one of them.
 *
 * Events wait in one queue, as long as the workers' `maxDemand` added up, until a worker asks. So a
 * slow worker holds nothing back, and one that leaves takes only what it had received. Workers that
 * are waiting get equal shares. See {@link dispatch} for what all hubs share.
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
export function distribute<T>(input: Input<T>, options?: HubOptions): Hub<T, WorkerBranchOptions> {
  return dispatch(input, takingTurns<T>(Infinity), options);
}

/** Serves waiting workers in turn, with at most `maxShare` events each. */
export function takingTurns<T>(maxShare: number): Dispatcher<T, WorkerBranchOptions> {
  let turn = 0;
  return {
    join({ options }) {
      for (const name of ["selector", "buffer"] as const) {
        const value = (options as BranchOptions<T>)[name];
        check(name, value, !value, "left out for distribute");
      }
    },
    capacity: (workers) => workers.reduce((sum, worker) => sum + worker.room, 0),
    dispatch(pending, workers) {
      let waiting = workers.filter((worker) => worker.demand).length;
      for (let left = workers.length; left-- && waiting && pending.length;) {
        const worker = workers[turn++ % workers.length];
        if (worker.demand) {
          worker.send(
            pending.take(Math.min(Math.ceil(pending.length / waiting--), worker.demand, maxShare)),
          );
        }
      }
    },
  };
}
