import fc from "fast-check";
import { afterEach, vi } from "vitest";

fc.configureGlobal({ seed: Number(process.env.HEADGATE_SEED ?? 1) });

afterEach(() => {
  vi.useRealTimers();
});
