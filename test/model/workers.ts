// Consumers of a hub that shares events out. `start(branch)` gives what their callbacks saw.
import { planRow } from "./adapters.js";
import { hg } from "./api.js";
import { batchOptions } from "./choices.js";
import { planConsumer } from "./consumer.js";
import { idOf } from "./events.js";
import { transparentOperators } from "./operators.js";
import { directSinks, sinks } from "./sinks.js";

const { prefetch, rateLimit } = transparentOperators;

/** These call no callback, so what they hold goes back to the hub when the worker leaves. */
const returningOperators = {
  prefetch,
  rateLimit,
  takeAll: (_, expected) => ({ expected, apply: hg.take(Infinity) }),
  skipNone: (_, expected) => ({ expected, apply: hg.skip(0) }),
  finalize: (_, expected) => ({ expected, apply: hg.finalize(() => {}) }),
  neverStopped: (_, expected) => ({ expected, apply: hg.takeUntil(new AbortController().signal) }),
  mergeAlone: (_, expected) => ({ expected, apply: (source) => hg.merge(source, []) }),
  concatAlone: (_, expected) => ({ expected, apply: (source) => hg.concat([], source) }),
  deferAlone: (_, expected) => ({ expected, apply: (source) => hg.defer(() => source) }),
};

export function stayer(world, expected) {
  const { apply } = planRow(world, transparentOperators, expected, 0, 2);
  const { start, keepsOrder } = planConsumer(world, sinks, expected, 0);
  return { keepsOrder, start: (branch) => start(apply(branch)) };
}

export function batcher(world, expected) {
  const { apply } = planRow(world, returningOperators, expected, 0, 1);
  const options = world.note({ size: world.pick(2, 5, 100) });
  const { start } = planConsumer(world, directSinks, expected, 0);
  return { start: (branch) => start(apply(branch).pipe(hg.batch(options))) };
}

export const leavers = {
  leavesBySink(world, expected) {
    const { apply } = planRow(world, returningOperators, expected, 0, 2);
    const { size, timeout } = world.chance(0.3) ? batchOptions(world) : {};
    const last = size ? hg.batch({ size, timeout }) : (source) => source;
    const { start } = planConsumer(world, directSinks, expected, 1);
    return { start: (branch) => start(last(apply(branch))) };
  },

  leavesByTake(world, expected) {
    const { count } = world.note({ count: world.int(1, 6) });
    const { apply } = planRow(world, returningOperators, expected, 0, 2);
    const { start } = planConsumer(world, directSinks, expected, 0);
    return { start: (branch) => start(apply(branch).pipe(hg.take(count))) };
  },

  leavesByTakeWhile(world, expected) {
    const { count } = world.note({ count: world.int(0, 6) });
    const { apply } = planRow(world, returningOperators, expected, 0, 2);
    const consumer = planConsumer(world, directSinks, expected, 0);
    return {
      async start(branch) {
        // The predicate is a callback too, so the event that it rejects has been seen.
        const rejected = [];
        const accepts = (event, index) => index < count || void rejected.push(idOf(event));
        const { seen, outcome } = await consumer.start(apply(branch).pipe(hg.takeWhile(accepts)));
        return { seen: [...seen, ...rejected], outcome };
      },
    };
  },
};
