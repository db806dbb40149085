// Operators that act when a stream ends, or end it. See operators.ts for the form of a part.
import { hg } from "./api.js";
import { idOf } from "./events.js";
import { concatenated, cut, isOrdered, mayFail } from "./expectation.js";
import { sources } from "./sources.js";

export const endingOperators = {
  takeUntil(world, input) {
    if (!isOrdered(input)) return;
    const count = world.int(1, input.events.length + 1);
    const { lastId, by } = world.note({
      lastId: input.events[count - 1]?.id,
      by: world.pick("signal", "promise"),
    });
    const apply = (source) =>
      hg.defer(() => {
        const stop = new AbortController();
        const stopped = new Promise((resolve) => (stop.signal.onabort = resolve));
        let isStopping = false;
        // Events that have passed `takeUntil` already still come, so the model drops them.
        const isWanted = (event) => {
          const wasStopping = isStopping;
          if (idOf(event) === lastId) isStopping = (stop.abort(), true);
          return !wasStopping;
        };
        return source.pipe(
          hg.takeUntil(by === "signal" ? stop.signal : stopped),
          hg.filter(isWanted),
        );
      });
    // So does an error.
    const expected = lastId === undefined ? input : { ...cut(input, count), errors: input.errors };
    return { expected, apply };
  },

  finalize(world, expected) {
    const closing = world.planPace("finalize");
    const apply = (source) =>
      hg.defer(() => {
        const release = world.acquire("finalize", true);
        return source.pipe(hg.finalize(() => closing.unchecked(release)));
      });
    // It waits for the clean-up before it, which in such a chain never answers.
    return world.cleanUpsStick ? undefined : { expected, apply };
  },

  catchError(world, input) {
    if (input.lossy || (input.completes && mayFail(input))) return;
    const fallback = world.plan(sources);
    const handler = world.checked((reason) => {
      if (!input.errors.includes(reason)) world.fault("wrong error: catchError got another");
      return fallback.open();
    });
    const recovered = { ...input, completes: true, errors: [] };
    const expected = mayFail(input) ? concatenated(recovered, fallback.expected) : input;
    return { expected, apply: hg.catchError(handler) };
  },
};
