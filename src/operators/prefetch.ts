import { EventBuffer } from "../core/buffers/buffer.js";
import {
  DEMAND_OPTIONS,
  demandLimits,
  type DemandOptions,
  ReadAhead,
} from "../core/buffers/demand.js";
import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { Link } from "../core/protocol/link.js";
import type { Operator } from "../core/source.js";
import { operate } from "./operate.js";

/**
 * Reads ahead into a buffer, so that the source works in bulk while the consumer is busy.
 *
 * At the first demand, it requests `maxDemand` events. It requests more whenever the events that
 * are buffered or still to arrive fall to `minDemand`. An error is delivered after the events that
 * came before it.
 *
 * With `maxDemand: 4` and `minDemand: 2`:
 *
 * ```text
 * source        prefetch       consumer
 * |<---- ask 4 -----|<---- ask 1 -----|
 * |--- a b c d ---->|------ a ------->|
 * |                 |<---- ask 1 -----|
 * |                 |------ b ------->|
 * |<---- ask 2 -----|                 |
 * |----- e f ------>|                 |
 * ```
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
export function prefetch<T>(options: DemandOptions<NoInfer<T>> = {}): Operator<T, T> {
  warnOfUnknownOptions("prefetch", options, DEMAND_OPTIONS);
  const limits = demandLimits(options);
  return operate((outlet, upstream) => {
    const link = new Link(outlet.link.run);
    const buffer = new EventBuffer(limits.bytes);
    const readAhead = new ReadAhead(limits, buffer);
    outlet.keepSurplusIn(buffer);
    return {
      link,
      receive(events, lender) {
        outlet.emit(events, lender);
        readAhead.note(events);
      },
      maxEvents: () => outlet.maxEvents,
      pull() {
        link.setFreeBytes(buffer.freeBytes);
        if (outlet.wasAsked) upstream.askUpTo(readAhead.order(upstream.owed));
      },
    };
  });
}
