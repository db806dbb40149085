import type { Link } from "./link.js";
import { connectStage, type Outlet, type OutletHooks } from "./outlet.js";
import type { Connect, Ending } from "./protocol.js";
import { createUpstream, type Upstream } from "./upstream.js";

/** What an operator does. Without a hook, demand, events, the end or a cancel pass through. */
export interface RelayHooks<A> extends Omit<OutletHooks, "read"> {
  /** Handles events from upstream. A throw fails the operator. */
  next?: (events: readonly A[]) => void;
  /** An operator that holds work finishes that work first. A throw fails the operator. */
  ended?: (ending: Ending) => void;
  /** For an operator with a buffer, the link that it pauses. */
  link?: Link;
}

export type AllHooks<A> = Required<Omit<RelayHooks<A>, "link">>;

/** Sets an operator up for one subscriber. If it has a `release`, that must cancel the upstream. */
export type Relaying<A, B> = (
  outlet: Outlet<B>,
  upstream: Upstream<A>,
  source: Connect<A>,
) => RelayHooks<A>;

/** An operator applied to `source`: an outlet that is fed by one upstream. */
export function relay<A, B>(source: Connect<A>, relaying: Relaying<A, B>): Connect<B> {
  return connectStage((outlet) => {
    const upstream: Upstream<A> = createUpstream(
      (events) => outlet.try(next, events),
      (ending) => outlet.try(ended, ending),
    );
    const {
      next = outlet.emit as unknown as (events: readonly A[]) => void,
      ended = outlet.end,
      pull = () => upstream.askUpTo(outlet.wanted()),
      release = upstream.cancel,
      link = outlet.link,
    } = relaying(outlet, upstream, source);
    upstream.connect(link, source);
    return { pull, release };
  });
}
