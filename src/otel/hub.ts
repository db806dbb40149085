import type { Attributes } from "@opentelemetry/api";
import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { checkOptions, describe, invalidOption } from "../core/helpers/options.js";
import { noop } from "../core/helpers/promises.js";
import type { BranchStats, HubControls } from "../dispatch/dispatcher.js";
import { type HubWatcher, WATCHED, type Watched } from "../dispatch/watcher.js";
import { createGuard } from "./guard.js";
import { boundedLabels } from "./labels.js";
import { alreadyInstrumented, checkName, type InstrumentationOptions, meterOf } from "./options.js";
import { Totals } from "./totals.js";

/** Options for {@link instrumentHub}. */
export interface HubInstrumentationOptions extends InstrumentationOptions {
  /** Tells this hub from others, as `headgate.hub.name`. Hubs with the same name add up. */
  name: string;
}

/**
 * Exports a hub's `stats()` as metrics: how full each branch is, what it has been given and has
 * dropped, and whether the hub is waiting for it. They are read when the SDK collects.
 *
 * It lasts until the hub has ended, or until the function that it returns is called.
 *
 * @example
 * ```ts
 * import * as sdk from "@opentelemetry/sdk-metrics";
 * import { broadcast, toArray } from "headgate";
 * import { instrumentHub } from "headgate/otel";
 *
 * const exporter = new sdk.InMemoryMetricExporter(sdk.AggregationTemporality.CUMULATIVE);
 * const reader = new sdk.PeriodicExportingMetricReader({ exporter });
 * const meterProvider = new sdk.MeterProvider({ readers: [reader] });
 *
 * const hub = broadcast([12, 95, 40]);
 * instrumentHub(hub, { name: "readings", meterProvider });
 * await toArray(hub.branch({ name: "alerts", selector: (celsius) => celsius > 90 }));
 *
 * const { metrics } = (await reader.collect()).resourceMetrics.scopeMetrics[0];
 * const given = metrics.find(({ descriptor }) => descriptor.name === "headgate.hub.branch.events");
 * console.log(given?.dataPoints[0].value); // => 1
 * ```
 */
export function instrumentHub(hub: HubControls, options: HubInstrumentationOptions): () => void {
  warnOfUnknownOptions("instrumentHub", options, { name: true, meterProvider: true });
  const watched = (hub as { [WATCHED]?: Watched } | undefined)?.[WATCHED];
  if (!watched) throw invalidOption("The hub", "a hub, such as the result of broadcast", hub);
  const name = checkName("name", checkOptions(options).name);
  const totals = new Totals(meterOf(options), createGuard(`the hub ${describe(name)}`));
  if (watched.watcher) throw alreadyInstrumented("The hub");
  if (watched.isOver) return noop;

  const ofHub = { "headgate.hub.name": name };
  const label = boundedLabels();
  const ofBranch = (branch: BranchStats): Attributes => ({
    ...ofHub,
    "headgate.branch.name": label(String(branch.name)),
  });
  const { undispatched, branches, events, dropped, buffered, blocking } = hubMetrics(totals);
  const stopCounting = totals.start(() => {
    const stats = hub.stats();
    undispatched.observe(stats.buffered, ofHub);
    branches.observe(stats.branches.length, ofHub);
    for (const branch of stats.branches) {
      const attributes = ofBranch(branch);
      events.observe(eventsOf(branch), attributes);
      dropped.observe(branch.dropped, attributes);
      buffered.observe(branch.buffered, attributes);
      blocking.observe(Number(branch.blocking), attributes);
    }
  });
  const watcher: HubWatcher = {
    left(branch) {
      const attributes = ofBranch(branch);
      events.retire(eventsOf(branch), attributes);
      dropped.retire(branch.dropped, attributes);
    },
    ended() {
      if (watched.watcher !== watcher) return;
      watched.watcher = undefined;
      stopCounting();
    },
  };
  watched.watcher = watcher;
  return () => watcher.ended();
}

/** Not `delivered` alone, because a branch leaves its hub before its last events are delivered. */
function eventsOf({ delivered, buffered, dropped }: BranchStats): number {
  return delivered + buffered + dropped;
}

function hubMetrics(totals: Totals) {
  return {
    undispatched: totals.level(
      "headgate.hub.buffered",
      "{event}",
      "Events that have been read and not yet given to a branch.",
    ),
    branches: totals.level("headgate.hub.branches", "{branch}", "Branches that have not ended."),
    events: totals.counter(
      "headgate.hub.branch.events",
      "{event}",
      "Events that the hub has given to a branch.",
    ),
    dropped: totals.counter(
      "headgate.hub.branch.dropped",
      "{event}",
      "Events that a branch's buffer has dropped.",
    ),
    buffered: totals.level(
      "headgate.hub.branch.buffered",
      "{event}",
      "Events that wait for a branch's consumer.",
    ),
    blocking: totals.level(
      "headgate.hub.branch.blocking",
      "{branch}",
      "Branches that the hub is waiting for.",
    ),
  };
}
