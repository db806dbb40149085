import { DEFAULT_MAX_DEMAND } from "../core/limits.js";
import { cleanedUp, createLink, type Link, setPaused, startListening } from "../core/link.js";
import { createPacer } from "../core/pacer.js";
import { COMPLETED, type Connect, type Ending, failure } from "../core/protocol.js";
import { Source } from "../core/source.js";
import { createUpstream } from "../core/upstream.js";
import { createBacklog } from "./backlog.js";
import { type Branch, type BranchOwner, createBranch } from "./branch.js";
import type { BranchOptions, Dispatcher, Hub } from "./dispatcher.js";

/** The inside of a hub: the one subscriber of the source, and the owner of the branches. */
export function createJunction<T, Options extends BranchOptions<T>>(
  source: Connect<T>,
  dispatcher: Dispatcher<T, Options>,
  accumulating: boolean,
): Hub<T, Options> {
  /** Replaced rather than changed, since branches come and go in the middle of a dispatch. */
  let branches: readonly Branch<T, Options>[] = [];
  const pending = createBacklog<T>();
  let link: Link | undefined;
  let joined = 0;
  let pulled: boolean;
  let running: boolean;
  let dispatching: boolean;
  let changed: boolean;

  const stop = (ending: Ending, reason: unknown): void => {
    if (ending.failed || !upstream.ending) upstream.ending = ending;
    pending.queued().take();
    void upstream.cancel(reason);
  };

  const ask = (): void => {
    let stride = Infinity;
    let maxBytes = Infinity;
    for (const { window } of branches) {
      stride = Math.min(stride, window.maxDemand - window.minDemand);
      maxBytes = Math.min(maxBytes, window.maxBytes);
    }
    // Resuming may deliver events, so the capacity is found again afterwards.
    setPaused(link!, !dispatcher.capacity(branches) || pending.queued().bytes >= maxBytes);
    const capacity = dispatcher.capacity(branches);
    const limit = capacity === Infinity ? Math.max(stride, DEFAULT_MAX_DEMAND) : capacity;
    const total = Math.floor(limit - pending.length);
    const isStarved = !upstream.owed && !pending.length && branches.some((branch) => branch.demand);
    if (total - upstream.owed >= stride || isStarved) upstream.askUpTo(total);
  };

  const advance = (): void => {
    changed = true;
    if (dispatching) return;
    try {
      dispatching = true;
      while (changed && pending.length) {
        const before = pending.length;
        changed = false;
        dispatcher.dispatch(pending, branches);
        changed ||= pending.length < before;
      }
      dispatching = false;
      if (upstream.subscription && running && !accumulating) ask();
    } catch (reason) {
      dispatching = false;
      stop(failure(reason), reason);
    }
    const { ending } = upstream;
    if (ending && !pending.length) for (const branch of branches) branch.end(ending);
  };

  const advanceSoon = (): void => {
    if (running) link!.clock.soon(advance);
  };

  /** Waits out the tick, so that every branch made in it sees the first event. */
  const startSoon = (): void =>
    link?.clock.soon(() => {
      running = true;
      advance();
    });

  const upstream = createUpstream<T>((events) => {
    pending.add(events);
    advance();
  }, advance);

  const owner: BranchOwner<Branch<T, Options>> = {
    /** Connects the source without asking, so that one that cannot pause is heard from now on. */
    connected({ clock, pacer }) {
      if (link || upstream.ending) return;
      // Nothing else would stop an endless source from feeding a dropping branch for ever.
      const mayRunFree = branches.some((branch) => branch.admit);
      link = createLink(clock, pacer && !mayRunFree ? pacer : createPacer());
      try {
        upstream.connect(link, source);
      } catch (reason) {
        stop(failure(reason), reason);
        return advance();
      }
      startListening(link);
      if (pulled) startSoon();
    },

    pulled() {
      if (running) return advance();
      if (!pulled) startSoon();
      pulled = true;
    },

    left(branch, reason) {
      branches = branches.filter((other) => other !== branch);
      dispatcher.leave?.(branch);
      // Not at once, as the other branches may be about to leave too.
      if (branches.length) advanceSoon();
      else stop(COMPLETED, reason);
      return upstream.ending && link && cleanedUp(link);
    },
  };

  const join = (options: Options): Branch<T, Options> => {
    const branch = createBranch(owner, options, options?.name ?? `branch ${joined}`);
    dispatcher.join?.(branch);
    joined++;
    branches = [...branches, branch];
    if (upstream.ending && !pending.length) branch.end(upstream.ending);
    else advanceSoon();
    return branch;
  };

  return {
    branch(options: Options = {} as Options): Source<T> {
      const reserved = [join(options)];
      return new Source((subscriber) => (reserved.pop() ?? join(options)).connect(subscriber));
    },

    release() {
      accumulating = false;
      advanceSoon();
    },

    stats() {
      const busyWorkers = pending.length && branches.every((branch) => branch.room);
      return {
        buffered: pending.length,
        requested: upstream.subscription ? upstream.owed : 0,
        branches: branches.map((branch) =>
          branch.stats(!(busyWorkers ? branch.demand : branch.room)),
        ),
      };
    },
  };
}
