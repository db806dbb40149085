import type { OptionNames } from "../core/helpers/option-names.js";
import {
  checkChoice,
  checkDuration,
  checkFunction,
  checkInteger,
} from "../core/helpers/options.js";
import { checkOptionalFunction, checkOptions, invalidOption } from "../core/helpers/options.js";

/** When an open window reports early. A trigger leaves the state as it is: `onTrigger` can reset it. */
export interface TriggerOptions {
  /** Fires `"every"` after each this many events of a window and partition. */
  every?: number;
  /** Fires `"interval"` on every open window, each this many milliseconds. */
  interval?: number;
}

/** What every kind of window takes. */
export interface WindowOptions<T> {
  /** When an open window reports early. */
  trigger?: TriggerOptions & {
    /** Sees each event as it enters the layer. Returns a name to fire once the event is reduced. */
    when?: (event: T) => string | undefined | false;
  };
}

/** Windows of a fixed length in the events' own time. A window's id is its start. */
export interface FixedWindow<T> extends WindowOptions<T> {
  /** Which kind of window it is. Only a fixed one takes `time` and the options that follow it. */
  type: "fixed";
  /** For a fixed window, its length in the unit of `time`. */
  size: number;
  /** For a fixed window, returns the time of an event. */
  time: (event: T) => number;
  /**
   * How long past its end, in the unit of `time`, a window still takes events.
   * @defaultValue 0
   */
  allowedLateness?: number;
  /**
   * Receives each event that comes later than that, and how many have so far.
   * @defaultValue an `EVENTS_LOST` warning
   */
  onLate?: (event: T, count: number) => void;
  /**
   * The latest time to believe, such as `() => Date.now() + 60_000`. An event past it is set aside,
   * and does not move time. `newest` is the greatest time so far on the event's input, if there is
   * one. For recorded data, `(newest = start) => newest + 3_600_000` allows leaps of an hour.
   * Choose more than the longest real gap, because every event after a longer one is set aside.
   * @defaultValue no limit
   */
  maxTime?: (newest: number | undefined) => number;
  /**
   * Receives each event past `maxTime`, and how many there have been so far.
   * @defaultValue a `FUTURE_EVENT` warning
   */
  onFuture?: (event: T, count: number) => void;
}

/**
 * How a layer's events are grouped for its reducer: all together, by `count` of events in a
 * partition, by `"periodic"` milliseconds of the clock, or by their own time.
 */
export type FlowWindow<T> =
  | (WindowOptions<T> & { type: "global" })
  | (WindowOptions<T> & {
      type: "count";
      /** For a count window, how many events of a partition it takes. */
      size: number;
    })
  | (WindowOptions<T> & {
      type: "periodic";
      /** For a periodic window, its length in milliseconds of the clock. */
      interval: number;
    })
  | FixedWindow<T>;

/** Those of every type, since `WindowWarnings` reports a setting that belongs to another. */
export const WINDOW_OPTIONS = {
  type: true,
  size: true,
  interval: true,
  time: true,
  allowedLateness: true,
  onLate: true,
  maxTime: true,
  onFuture: true,
  trigger: { every: true, interval: true, when: true },
} satisfies OptionNames<FlowWindow<unknown>>;

/** Which state is being reported, and why. */
export interface TriggerInfo {
  /**
   * `"done"` when the window closes, `"watermark"` when its end has passed and it stays open for
   * late events, `"every"`, `"interval"`, or the name from `when`. If time leaps past the end and
   * the allowed lateness at once, only `"done"` fires.
   */
  trigger: string;
  /** The id is 0 for the global window, the start for a fixed one, and otherwise counts from 0. */
  window: { type: FlowWindow<unknown>["type"]; id: number };
  partition: { index: number; total: number };
}

export function checkWindow<T>(window: FlowWindow<T> = { type: "global" }): FlowWindow<T> {
  checkChoice("window.type", checkOptions(window, "window").type, [
    "global",
    "count",
    "periodic",
    "fixed",
  ]);
  const { every, interval, when } = checkOptions(window.trigger ?? {}, "window.trigger");
  if (every !== undefined) checkInteger("window.trigger.every", every, 1);
  if (interval !== undefined) checkDuration("window.trigger.interval", interval, 1);
  checkOptionalFunction("window.trigger.when", when);
  if (window.type === "count") checkInteger("window.size", window.size, 1);
  if (window.type === "periodic") checkDuration("window.interval", window.interval, 1);
  if (window.type === "fixed") {
    const { size, time, allowedLateness = 0, onLate, maxTime, onFuture } = window;
    checkInteger("window.size", size, 1);
    checkFunction("window.time", time);
    checkOptionalFunction("window.onLate", onLate);
    checkOptionalFunction("window.maxTime", maxTime);
    checkOptionalFunction("window.onFuture", onFuture);
    if (typeof allowedLateness !== "number" || !(allowedLateness >= 0)) {
      throw invalidOption("window.allowedLateness", "a number of at least 0", allowedLateness);
    }
  }
  return { ...window, trigger: { every, interval, when } };
}

/** Whether markers travel among the layer's events, up to its reducer. */
export function hasMarkers(window: FlowWindow<never>): boolean {
  return window.type === "fixed" || window.trigger?.when !== undefined;
}

export function hasTrigger({ trigger = {} }: FlowWindow<never>): boolean {
  return Object.values(trigger).some((option) => option !== undefined);
}
