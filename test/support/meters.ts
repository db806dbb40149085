import { meters } from "headgate";
import { afterEach, beforeEach, expect, vi } from "vitest";

let blocked = 0;

/** Stands for synchronous work: time passes, and no timer or promise gets a turn. */
export function block(ms) {
  blocked += ms;
}

/** A function for `map` that blocks for `ms`. */
export const blocking = (ms) => (event) => {
  block(ms);
  return event;
};

/** Runs each test on fake time that {@link block} moves too, and checks that no meter is left. */
export function useMeterClock() {
  beforeEach(() => {
    blocked = 0;
    vi.useFakeTimers({
      now: 0,
      toFake: ["setTimeout", "clearTimeout", "setInterval", "clearInterval", "Date"],
    });
    vi.spyOn(performance, "now").mockImplementation(() => Date.now() + blocked);
  });
  afterEach(() => {
    vi.restoreAllMocks();
    expect(meters()).toEqual([]);
  });
}

/** What each running meter has mostly waited for, as "name: side". It must be a clear majority. */
export function verdicts() {
  return meters().map(({ name, waitedForSource, waitedForConsumer }) => {
    const share = waitedForConsumer / (waitedForSource + waitedForConsumer);
    return `${name}: ${share > 0.7 ? "consumer" : share < 0.3 ? "source" : share}`;
  });
}
