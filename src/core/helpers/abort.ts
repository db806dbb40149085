import { captureScope } from "./async-scope.js";
import { systemClock } from "./clock.js";
import { sharedState } from "./copies.js";
import { ABORT_GRACE } from "./limits.js";
import { noop } from "./promises.js";

type Reaction = (reason: unknown) => void;

/** One listener serves every stream on a signal, since Node warns from the eleventh on. */
const watchers = new WeakMap<AbortSignal, { reactions: Set<Reaction>; listener: () => void }>();

/** Calls `react` when `signal` aborts, or now if it has. Returns the function that stops watching. */
export function onAbort(signal: AbortSignal | undefined, react: Reaction): () => void {
  if (signal?.aborted) react(signal.reason);
  if (!signal || signal.aborted) return noop;

  const { reactions, listener } = watchers.get(signal) ?? watch(signal);
  const scope = captureScope();
  const reactInScope: Reaction = (reason) => scope.runInAsyncScope(react, undefined, reason);
  reactions.add(reactInScope);
  return () => {
    if (!reactions.delete(reactInScope) || reactions.size > 0) return;
    watchers.delete(signal);
    signal.removeEventListener("abort", listener);
  };
}

function watch(signal: AbortSignal): { reactions: Set<Reaction>; listener: () => void } {
  const reactions = new Set<Reaction>();
  const listener = (): void => reactions.forEach((react) => react(signal.reason));
  watchers.set(signal, { reactions, listener });
  signal.addEventListener("abort", listener);
  return { reactions, listener };
}

/** Signals by which the engine passes on a cancellation, which unlike an abort waits for clean-up. */
const cancellations = /* @__PURE__ */ sharedState("cancellations", new WeakSet<AbortSignal>());

export function createCancellation(): AbortController {
  const controller = new AbortController();
  cancellations.add(controller.signal);
  return controller;
}

/**
 * Waits for `cleanUp`, but for no longer than a short grace once a user's `signal` has aborted. Resolves to
 * whether it finished.
 *
 * @param reprieve - Gives what the user has chosen to wait for even so, after which the grace begins anew.
 */
export function finishesInGrace(
  cleanUp: Promise<unknown>,
  signal: AbortSignal | undefined,
  reprieve?: () => Promise<unknown> | undefined,
): Promise<boolean> {
  return new Promise((resolve) => {
    let cancelTimer = noop;
    let isOver = false;
    const countDown = (): void => {
      const wait = reprieve?.();
      if (wait) void wait.then(countDown);
      else if (!isOver) cancelTimer = systemClock.after(ABORT_GRACE, () => finish(false));
    };
    const stopWatching = onAbort(
      signal && cancellations.has(signal) ? undefined : signal,
      countDown,
    );
    const finish = (finished: boolean): void => {
      isOver = true;
      stopWatching();
      cancelTimer();
      resolve(finished);
    };
    cleanUp.then(
      () => finish(true),
      () => finish(true),
    );
  });
}
