// Who a callback runs as. A chain's stream is started by "starter", and the branches of a hub by
// "branch0" and so on. A "sender" pushes events, and an "outsider" aborts, releases and closes.
import { AsyncLocalStorage, AsyncResource } from "node:async_hooks";

const storage = new AsyncLocalStorage<string>();

export function createContexts(fault: (text: string) => void) {
  let isTracked = false;
  let owner = "starter";
  return {
    /** Call this before planning. Without it nothing is checked, as tracking slows every promise. */
    trackContexts: () => void (isTracked = true),

    /** Calls `work` in the context of `who`. */
    runAs: (who: string, work) => (isTracked ? storage.run(who, work) : work()),

    /** Plans parts whose callbacks belong to `who`. "branch" is any branch, and "" anyone. */
    planFor(who: string, plan) {
      const outer = owner;
      owner = who;
      const planned = plan();
      owner = outer;
      return planned;
    },

    /** Wraps a callback to check its context. It must be called while its part is being planned. */
    checked(callback, what = "a callback") {
      if (!isTracked) return callback;
      const expected = owner;
      return (...args) => {
        const actual = storage.getStore();
        if (!(actual ?? "").startsWith(expected))
          fault(`wrong context: ${what} of ${expected} ran as ${actual}`);
        return callback(...args);
      };
    },

    /** Keeps the caller's context for a fake timer, as a real one does. */
    bindContext: (task) => (isTracked ? AsyncResource.bind(task) : task),

    /** Gives promises their speed back. */
    stopTracking: () => storage.disable(),
  };
}
