import fc from "fast-check";
import { afterAll, afterEach, vi } from "vitest";
import { watchStallTimers } from "./stall-timers.js";

fc.configureGlobal({ seed: Number(process.env.HEADGATE_SEED ?? 1) });

afterEach(() => {
  vi.useRealTimers();
});

const { setTimeout, setInterval, clearTimeout, clearInterval } = globalThis;
const stopStallTimers = watchStallTimers();

// The next file may run in this process.
afterAll(() => {
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
  // That puts back the fake function where a test has spied on one, and its timers never fire.
  Object.assign(globalThis, { setTimeout, setInterval, clearTimeout, clearInterval });
  stopStallTimers();
});
