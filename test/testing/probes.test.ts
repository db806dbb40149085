import { manualSubscriber, probeSource } from "headgate/testing";
import { describe, expect, test } from "vitest";

describe("probeSource", () => {
  test("records requests, unmet demand and deliveries", () => {
    const probe = probeSource();
    const subscriber = manualSubscriber(probe);
    subscriber.request(2);
    subscriber.request(3);
    probe.emit("a", "b");
    expect(probe).toMatchObject({ requests: [2, 3], demand: 3, delivered: 2, active: 1 });
  });

  test("holds events and the end until there is demand", () => {
    const probe = probeSource();
    probe.emit(1, 2);
    probe.fail("boom");
    const subscriber = manualSubscriber(probe);
    subscriber.request(1);
    expect(subscriber).toMatchObject({ events: [1], status: "open" });
    subscriber.request(1);
    expect(subscriber).toMatchObject({ events: [1, 2], status: "failed", reason: "boom" });
  });

  test("records a cancellation before the end, and none after it", async () => {
    const probe = probeSource([1, 2]);
    const [early, late] = [manualSubscriber(probe), manualSubscriber(probe)];
    late.request(5);
    await early.cancel("early");
    await late.cancel("late");
    expect(probe).toMatchObject({ connections: 2, active: 0, demand: 0, cancellations: ["early"] });
  });

  test("drives its latest subscriber", () => {
    const probe = probeSource();
    const [first, second] = [manualSubscriber(probe), manualSubscriber(probe)];
    first.request(1);
    second.request(1);
    probe.emit("a");
    probe.complete();
    expect(first).toMatchObject({ events: [], status: "open" });
    expect(second).toMatchObject({ events: ["a"], status: "completed" });
  });

  test("cannot be driven when it has an input", () => {
    expect(() => probeSource([1]).emit(2)).toThrow("cannot be driven");
  });
});

describe("manualSubscriber", () => {
  test("asks only when told to, and keeps the chunks", () => {
    const subscriber = manualSubscriber([1, 2, 3]);
    expect(subscriber.events).toEqual([]);
    subscriber.request(2);
    subscriber.request(2);
    expect(subscriber).toMatchObject({ chunks: [[1, 2], [3]], status: "completed" });
  });

  test("is cancelled only if it was open", async () => {
    const [open, done] = [manualSubscriber([1]), manualSubscriber([1])];
    done.request(1);
    await Promise.all([open.cancel(), done.cancel()]);
    expect([open.status, done.status]).toEqual(["cancelled", "completed"]);
  });
});
