import { metrics } from "@opentelemetry/api";
import { type MeterReading, meters, onMeterEnd } from "../core/diagnostics/meter.js";
import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { sharedState } from "../core/helpers/copies.js";
import { checkOptions } from "../core/helpers/options.js";
import { createGuard } from "./guard.js";
import { boundedLabels } from "./labels.js";
import { alreadyInstrumented, type InstrumentationOptions, meterOf } from "./options.js";
import { Totals } from "./totals.js";

/** A second instrumentation for one provider would count every event twice. */
const served = /* @__PURE__ */ sharedState("meterProviders", new WeakSet<object>());

/**
 * Exports every `meter` of the process as metrics: its events, and the time that it has waited for
 * its source and for its consumer. Meters with the same name add up, and one that finishes between two
 * collections is still counted. Returns the function that stops it.
 *
 * @example
 * ```ts
 * import * as sdk from "@opentelemetry/sdk-metrics";
 * import { from, meter, toArray } from "headgate";
 * import { instrumentMeters } from "headgate/otel";
 *
 * const exporter = new sdk.InMemoryMetricExporter(sdk.AggregationTemporality.CUMULATIVE);
 * const reader = new sdk.PeriodicExportingMetricReader({ exporter });
 * const stop = instrumentMeters({ meterProvider: new sdk.MeterProvider({ readers: [reader] }) });
 *
 * await toArray(from(["a", "b"]).pipe(meter("letters")));
 *
 * const { metrics } = (await reader.collect()).resourceMetrics.scopeMetrics[0];
 * const events = metrics.find(({ descriptor }) => descriptor.name === "headgate.meter.events");
 * console.log(events?.dataPoints[0].value); // => 2
 * stop();
 * ```
 */
export function instrumentMeters(options: InstrumentationOptions = {}): () => void {
  warnOfUnknownOptions("instrumentMeters", options, { meterProvider: true });
  const { meterProvider = metrics.getMeterProvider() } = checkOptions(options);
  const totals = new Totals(meterOf({ meterProvider }), createGuard("meters"));
  if (served.has(meterProvider)) throw alreadyInstrumented("Every meter");
  const running = totals.level("headgate.meter.streams", "{stream}", "Streams that are running.");
  const events = totals.counter("headgate.meter.events", "{event}", "Events that have passed.");
  const waits = totals.counter(
    "headgate.meter.wait_time",
    "s",
    "Time spent waiting for the source, or for the consumer.",
  );
  const label = boundedLabels();

  function count(reading: MeterReading, as: "observe" | "retire"): void {
    const named = { "headgate.meter.name": label(reading.name) };
    const waitingFor = (side: string) => ({ ...named, "headgate.meter.waiting_for": side });
    running.observe(as === "observe" ? 1 : 0, named);
    events[as](reading.events, named);
    waits[as](reading.waitedForSource / 1000, waitingFor("source"));
    waits[as](reading.waitedForConsumer / 1000, waitingFor("consumer"));
  }

  const stopCounting = totals.start(() => meters().forEach((each) => count(each, "observe")));
  const stopListening = onMeterEnd((last) => count(last, "retire"));
  served.add(meterProvider);
  let isStopped = false;
  return () => {
    if (isStopped) return;
    isStopped = true;
    served.delete(meterProvider);
    stopListening();
    stopCounting();
  };
}
