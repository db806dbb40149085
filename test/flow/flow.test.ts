import { Flow } from "headgate/flow";
import { probeSource } from "headgate/testing";
import { expect, test } from "vitest";
import { count, range } from "../support/events.js";
import { onFakeTime, sleep } from "../support/time.js";

test("maps, filters and flattens with sync or async callbacks", async () => {
  const results = await Flow.from(range(4), { stages: 3 })
    .flatMap(async (n) => [n, n + 10])
    .filter(async (n) => n % 2 === 0)
    .map((n) => n * 2)
    .toArray();
  expect(results.sort((a, b) => a - b)).toEqual([0, 4, 20, 24]);
});

test("eight one-second tasks take eight stages one second", async () => {
  const flow = Flow.from(range(8), { stages: 8 }).map(() => sleep(1000));
  expect((await onFakeTime(() => flow.run())).elapsed).toBe(1000);
});

test("is lazy, and a failure cancels the source", async () => {
  const probe = probeSource(count());
  const flow = Flow.from(probe).map((n) => (n === 5 ? Promise.reject("boom") : n));
  expect(probe.connections).toBe(0);
  await expect(flow.run()).rejects.toBe("boom");
  expect(probe.cancellations).toEqual(["boom"]);
});
