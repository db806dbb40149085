import { Place } from "../core/diagnostics/place.js";
import { type FlowWindow, hasTrigger } from "./window.js";

/** The settings that only some types of window take, with those types. */
const TAKEN_BY: Record<string, FlowWindow<never>["type"][]> = {
  size: ["count", "fixed"],
  interval: ["periodic"],
  time: ["fixed"],
  allowedLateness: ["fixed"],
  onLate: ["fixed"],
  maxTime: ["fixed"],
  onFuture: ["fixed"],
};

/** Warns about one window that a user gave, once for each code, and says where they gave it. */
export class WindowWarnings {
  readonly #place = new Place("A flow");
  readonly #window: FlowWindow<never>;

  constructor(window: FlowWindow<never>) {
    this.#window = window;
  }

  droppedLateEvent(): void {
    this.#place.warn(
      "EVENTS_LOST",
      "has dropped an event that came too late for its window, and will drop any others",
      "Raise window.allowedLateness, or set window.onLate to receive such events. If the input " +
        "combines several sorted ones, give them to Flow.merge, which follows the time of each.",
    );
  }

  /** The layer has ended with no reducer. */
  reachedNoReducer(isLastLayer: boolean): void {
    // With no later reducer to be meant for, it is there to set aside events from the future.
    if (isLastLayer && this.#window.type === "fixed" && this.#window.maxTime) return;
    // This is the default, so nothing that was asked for is missing.
    if (this.#window.type === "global" && !hasTrigger(this.#window)) return;
    this.#place.warn(
      "OPTION_IGNORED",
      `has a ${this.#window.type} window that reaches no reducer or join, and so groups nothing`,
      "A window holds only for its own layer. Give it to the join, or to the last from, merge, " +
        "partition or shuffle before the reducer, or remove it.",
    );
  }

  /** The window has reached a reducer or a join, which may have no use for some of its settings. */
  reached(by: "reducer" | "join"): void {
    const window = this.#window;
    const ignored = Object.keys(TAKEN_BY).filter(
      (name) => Reflect.get(window, name) !== undefined && !TAKEN_BY[name].includes(window.type),
    );
    if (by === "join" && hasTrigger(window)) ignored.push("trigger");
    if (ignored.length === 0) return;
    const names = ignored.map((name) => `window.${name}`).join(" and ");
    this.#place.warn(
      "OPTION_IGNORED",
      `ignores ${names}, which the ${window.type} window of a ${by} does not take`,
      "Remove what is ignored, or check window.type.",
    );
  }
}
