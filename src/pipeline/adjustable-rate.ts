import type { Outlet } from "../core/outlet.js";
import { pushAll, Queue } from "../core/queue.js";
import type { RelayHooks } from "../core/relay.js";
import type { Upstream } from "../core/upstream.js";
import { limiting, type RateLimitOptions } from "../operators/rate-limit.js";

/** A rate limit that can be set, changed and lifted while it runs. */
export interface AdjustableRate<T> extends RelayHooks<T> {
  update(rate: RateLimitOptions | undefined): void;
  /** Adds events that the source was not asked for. */
  insert(events: readonly T[]): void;
}

export function adjustableRate<T>(
  outlet: Outlet<T>,
  upstream: Upstream<T>,
  first: RateLimitOptions | undefined,
): AdjustableRate<T> {
  const rate = { limit: Infinity, interval: 1, ...first };
  /** Events that were asked for under a more generous limit. */
  const held = new Queue<T>();

  const insert = (events: readonly T[]): void => {
    pushAll(held, events);
    outlet.drain();
  };

  const limited = limiting<T>(rate)(outlet, {
    askUpTo(room) {
      if (held.length === 0) {
        if (upstream.ending) outlet.end(upstream.ending);
        else upstream.askUpTo(room);
      } else if (room > 0) {
        (rate.limit === Infinity ? outlet.emit : limited.next)(held.take(room));
      }
    },
    cancel: upstream.cancel,
  });

  return {
    ...limited,
    next: (events) => (rate.limit === Infinity && held.length === 0 ? outlet.emit : insert)(events),
    ended: outlet.drain,
    insert,
    update(changed) {
      Object.assign(rate, changed ?? { limit: Infinity });
      outlet.drain();
    },
  };
}
