import { shareClass } from "../helpers/copies.js";
import type { Link } from "./link.js";
import type { Connect, Outlet } from "./outlet.js";
import type { Producer } from "./roles.js";
import type { Steps } from "./step.js";

/** A source and the steps after it, in parts, so that the next stage can join their loop. */
export interface Fusion {
  readonly source: Connect<unknown>;
  readonly steps: Steps | undefined;
  /** Set if the source is synchronous: reads it and runs `steps` in one loop. */
  readonly read: (<T>(outlet: Outlet<T>, steps: Steps | undefined) => Producer) | undefined;
  /** Set if the source is an array, which a loop may then read in place. */
  readonly array: readonly unknown[] | undefined;
}

/**
 * A hub's branch holds events from its creation. A stage that may yet connect one claims it, and
 * calls the result when it no longer may. With its last claim, an unread branch leaves the hub.
 */
export type Claim = () => (link: Link, reason: unknown) => void;

/** What the engine knows of a source. */
export class Plan<T> {
  /**
   * @param claim - Set if it reads a hub's branch.
   * @param fusion - What `connect` does, in parts.
   */
  constructor(
    readonly connect: Connect<T>,
    readonly claim?: Claim,
    readonly fusion?: Fusion,
  ) {}

  static {
    shareClass(this, "Plan");
  }
}

/** The claim of a source that reads all of these. */
export function claimAll<T>(plans: readonly Plan<T>[]): Claim | undefined {
  const claims = plans.flatMap(({ claim }) => claim ?? []);
  if (claims.length === 0) return undefined;
  return () => {
    const releases = claims.map((claim) => claim());
    return (link, reason) => releases.forEach((release) => release(link, reason));
  };
}
