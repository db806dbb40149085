import { warn } from "../core/diagnostics/warnings.js";
import { invalidResult } from "../core/helpers/options.js";
import { refusePromise } from "../core/helpers/verdict.js";
import type { Source } from "../core/source.js";
import { merge } from "../operators/combine.js";
import { map } from "../operators/map.js";
import type { FlowResult } from "./flow-run.js";
import { Marker, withMarkers } from "./marker.js";
import { segment } from "./segment.js";
import { SKIP } from "./step.js";
import type { FixedWindow, FlowWindow } from "./window.js";
import type { WindowWarnings } from "./window-warnings.js";

/**
 * Joins a layer's inputs into one stream, with the markers of its window among the events. Deciding
 * here, ahead of the stages, keeps the outcome apart from their number and their timing.
 */
export function stamp(
  lanes: Source<unknown>[],
  window: FlowWindow<unknown>,
  result: FlowResult,
  maxDemand: number,
  warnings: WindowWarnings | undefined,
): Source<unknown> {
  const clock =
    window.type === "fixed" ? new EventClock(window, lanes.length, result, warnings) : undefined;
  const when = window.trigger?.when;
  const step = (tagged: unknown): unknown => {
    const [lane, event] = tagged as [number, unknown];
    const output: unknown[] = [];
    if (event instanceof Marker) return clock?.advance(lane, Infinity, output) ?? SKIP;
    if (clock && !clock.admit(lane, event, output)) return SKIP;
    output.push(event);
    const name = refusePromise("window.trigger.when", when?.(event));
    if (name) output.push(new Marker("fire", 0, name));
    return output;
  };
  const tagged = lanes.map((source, lane) =>
    source.pipe(
      withMarkers({}),
      map((event) => [lane, event]),
    ),
  );
  return merge(...tagged).pipe(
    segment({ step, expands: true, concurrency: 1, ordered: true, maxDemand }),
  );
}

/** Follows event time on each input. An event is late by its own input's time alone. */
class EventClock {
  readonly #window: FixedWindow<unknown>;
  readonly #result: FlowResult;
  readonly #warnings: WindowWarnings | undefined;
  readonly #newest: number[];
  readonly #lateness: number;
  #current = NaN;
  /** The window boundaries that the last watermark had passed, without and with the lateness. */
  #ended = -Infinity;
  #closed = -Infinity;
  #late = 0;
  #future = 0;

  constructor(
    window: FixedWindow<unknown>,
    lanes: number,
    result: FlowResult,
    warnings: WindowWarnings | undefined,
  ) {
    this.#window = window;
    this.#result = result;
    this.#warnings = warnings;
    this.#newest = Array<number>(lanes).fill(-Infinity);
    this.#lateness = window.allowedLateness ?? 0;
  }

  /** Adds the markers that go before an event. Returns false if it is late, or from the future. */
  admit(lane: number, event: unknown, output: unknown[]): boolean {
    const { size, time: timeOf, onLate } = this.#window;
    const time = timeOf(event);
    if (!Number.isFinite(time)) {
      throw invalidResult("window.time", "a finite number", time);
    }
    if (time > this.#maxTime(lane)) {
      this.#setAside(event);
      return false;
    }
    const start = Math.floor(time / size) * size + 0;
    if (start + size + this.#lateness <= this.#newest[lane]) {
      this.#result.late++;
      this.#late++;
      if (onLate) onLate(event, this.#late);
      else this.#warnings?.droppedLateEvent();
      return false;
    }
    if (time > this.#newest[lane]) this.advance(lane, time, output);
    if (start !== this.#current) output.push(new Marker("enter", (this.#current = start)));
    return true;
  }

  advance(lane: number, time: number, output: unknown[]): unknown[] {
    this.#newest[lane] = time;
    const watermark = this.#newest.reduce((a, b) => Math.min(a, b));
    const ended = Math.floor(watermark / this.#window.size);
    const closed = Math.floor((watermark - this.#lateness) / this.#window.size);
    if (watermark < Infinity && (ended > this.#ended || closed > this.#closed)) {
      [this.#ended, this.#closed] = [ended, closed];
      output.push(new Marker("watermark", watermark));
    }
    return output;
  }

  #maxTime(lane: number): number {
    const { maxTime } = this.#window;
    if (!maxTime) return Infinity;
    const limit = maxTime(this.#newest[lane] === -Infinity ? undefined : this.#newest[lane]);
    if (typeof limit === "number" && !Number.isNaN(limit)) return limit;
    throw invalidResult("window.maxTime", "a number", limit);
  }

  #setAside(event: unknown): void {
    const { onFuture } = this.#window;
    this.#result.future = (this.#result.future ?? 0) + 1;
    this.#future++;
    if (onFuture) onFuture(event, this.#future);
    else if (this.#future === 1) {
      const remedy = "Set window.onFuture to receive such events.";
      warn("FUTURE_EVENT", `A flow has left out an event past its window.maxTime. ${remedy}`);
    }
  }
}
