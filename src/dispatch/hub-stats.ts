import type { HubStats } from "./dispatcher.js";
import type { Roster } from "./roster.js";
import type { Router } from "./router.js";

/** @param counts - The hub's own figures, to which those of its branches and router are added. */
export function hubStats<T, Options>(
  counts: Pick<HubStats, "buffered" | "requested">,
  roster: Roster<T, Options>,
  router: Router<T, Options>,
): HubStats {
  // Events that wait although every branch has room are waiting for demand.
  const awaitsDemand = counts.buffered > 0 && roster.leastRoom > 0;
  const branches = roster.all.map((branch) =>
    branch.stats((awaitsDemand ? branch.demand : branch.room) === 0),
  );
  const stats = { ...counts, branches };
  router.addToStats?.(stats, roster.all);
  return stats;
}
