import { conformance } from "headgate/testing";
import { inThreads } from "headgate/threads";
import { describe, test } from "vitest";
import { describeConformance } from "../support/conformance.js";
import { identity } from "./support.js";

const limits = { maxDemand: 8, maxBytes: 128 * 1024 };

describeConformance("inThreads on one thread", {
  operator: () => inThreads(identity, { threads: 1, ...limits }),
  readAhead: 3 * limits.maxDemand + 1,
  maxBytes: 3 * limits.maxBytes,
  volume: 2000,
  timeout: 10_000,
});

// Without random scripts, each of which would start two threads.
const byKey = conformance({
  operator: () => inThreads(identity, { threads: 2, key: (event) => String(event), ...limits }),
  ordered: false,
  readAhead: 2 * (3 * limits.maxDemand + 1),
  volume: 2000,
  timeout: 10_000,
});

describe("inThreads by key conforms", () => {
  for (const { name, run } of byKey) test(name, run);
});
