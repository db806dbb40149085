import fc from "fast-check";
import { afterAll, afterEach, vi } from "vitest";
import { watchStallTimers } from "./stall-timers.js";

fc.configureGlobal({ seed: Number(process.env.HEADGATE_SEED ?? 1) });

afterEach(() => {
  vi.useRealTimers();
});

const stopStallTimers = watchStallTimers();

// The next file may run in this process.
afterAll(() => {
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
  stopStallTimers();
});
