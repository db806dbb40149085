import type { Attributes, Counter, Meter, UpDownCounter } from "@opentelemetry/api";
import type { Guard } from "./guard.js";

interface MetricSeries {
  readonly attributes: Attributes;
  /** The sum of the reading under way. */
  total: number;
  /** The total that the instrument has been brought to. */
  reported: number;
  /** What sources that have ended had counted. */
  retired: number;
}

/** One metric, whose value is the sum over sources that keep their own figures. */
export class Total {
  readonly #instrument: Counter | UpDownCounter;
  /** Whether it says how things stand now, and not how many there have been. */
  readonly #isLevel: boolean;
  readonly #series = new Map<string, MetricSeries>();

  constructor(instrument: Counter | UpDownCounter, isLevel: boolean) {
    this.#instrument = instrument;
    this.#isLevel = isLevel;
  }

  /** Adds a running source's figure to the reading under way. */
  observe(value: number, attributes: Attributes): void {
    this.#seriesOf(attributes).total += value;
  }

  /** Keeps the final count of a source, which later readings will not find. */
  retire(value: number, attributes: Attributes): void {
    this.#seriesOf(attributes).retired += value;
  }

  /** Ends a reading. Counts start from the first, and levels return to zero at the last. */
  report(reading: Collection): void {
    for (const series of this.#series.values()) {
      const total = this.#isLevel && reading === "last" ? 0 : series.total + series.retired;
      const change = total - series.reported;
      series.total = 0;
      if (!this.#isLevel && change < 0) continue;
      series.reported = total;
      this.#instrument.add(this.#isLevel || reading !== "first" ? change : 0, series.attributes);
    }
  }

  #seriesOf(attributes: Attributes): MetricSeries {
    const key = JSON.stringify(attributes);
    const series = this.#series.get(key) ?? { attributes, total: 0, reported: 0, retired: 0 };
    this.#series.set(key, series);
    return series;
  }
}

type Collection = "first" | "next" | "last";

/**
 * Metrics that are read when the SDK collects, so that events pay nothing for them.
 *
 * They are synchronous instruments that are given the change at each reading. Observable ones would
 * lose what was counted between the last collection and a stop, would overwrite each other where two
 * sources have one name, and would go on exporting the last level of a source that has gone.
 */
export class Totals {
  readonly #meter: Meter;
  readonly #guard: Guard;
  readonly #totals: Total[] = [];

  constructor(meter: Meter, guard: Guard) {
    this.#meter = meter;
    this.#guard = guard;
  }

  counter(name: string, unit: string, description: string): Total {
    return this.#add(new Total(this.#meter.createCounter(name, { unit, description }), false));
  }

  level(name: string, unit: string, description: string): Total {
    return this.#add(new Total(this.#meter.createUpDownCounter(name, { unit, description }), true));
  }

  /** Calls `observe` now, at each collection and when stopped. Returns the stop, to be called once. */
  start(observe: () => void): () => void {
    const read = (reading: Collection): void => {
      this.#guard(observe);
      for (const total of this.#totals) this.#guard(() => total.report(reading));
    };
    const collect = (): void => read("next");
    // A callback is the API's only notice of a collection. This gauge gets no value to export.
    const trigger = this.#meter.createObservableGauge("headgate.collection");
    trigger.addCallback(collect);
    read("first");
    return () => {
      this.#guard(() => trigger.removeCallback(collect));
      read("last");
    };
  }

  #add(total: Total): Total {
    this.#totals.push(total);
    return total;
  }
}
