import { type DemandOptions, demandWindow } from "../core/demand.js";
import { linkBefore, setPaused } from "../core/link.js";
import type { Operator } from "../core/source.js";
import { operate } from "./operate.js";

/**
 * Reads ahead, so that the source works in bulk while the consumer is busy.
 *
 * From the first demand on, it keeps between `minDemand` and `maxDemand` events asked for or waiting.
 * An error waits behind the events that came before it.
 *
 * @example
 * ```ts
 * import { prefetch, producer } from "headgate";
 *
 * const pages = producer((demand) => {
 *   console.log("asked for", demand); // => asked for 100
 *   return Array.from({ length: demand }, () => "row");
 * });
 * for await (const row of pages.pipe(prefetch({ maxDemand: 100 }))) if (row) break;
 * ```
 */
export function prefetch<T>(options: DemandOptions = {}): Operator<T, T> {
  const window = demandWindow(options);
  return operate((outlet, upstream) => {
    const link = linkBefore(outlet.link);
    return {
      link,
      pull() {
        setPaused(link, outlet.ready.bytes >= window.maxBytes);
        if (outlet.requested) upstream.askUpTo(window.topUp(upstream.owed, outlet.ready.length));
      },
    };
  });
}
