import type { BranchStats } from "./dispatcher.js";

/** The key under which a hub offers its {@link Watched} side to `headgate/otel`. */
export const WATCHED: unique symbol = /* @__PURE__ */ Symbol.for("headgate.2.hub");

/** Hears what a hub's `stats()` will no longer show. It must not throw. */
export interface HubWatcher {
  left(branch: BranchStats): void;
  /** The hub has no events and no branches left. */
  ended(): void;
}

export interface Watched {
  watcher: HubWatcher | undefined;
  readonly isOver: boolean;
}
