import { from, map, prefetch, rateLimit, Source } from "headgate";
import { manualSubscriber, probeSource } from "headgate/testing";
import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { boom, count, MIB, raise, range, read, sleep } from "./support.js";

beforeEach(() => void vi.useFakeTimers());

describe("prefetch", () => {
  test("waits for the first demand, then tops up at minDemand", () => {
    const probe = probeSource(count());
    const subscriber = manualSubscriber(probe.pipe(prefetch({ maxDemand: 10, minDemand: 7 })));
    expect(probe.requests).toEqual([]);
    subscriber.request(2);
    expect(probe.requests).toEqual([10]);
    subscriber.request(1);
    expect(probe.requests).toEqual([10, 3]);
  });

  test("delivers a lone event at once", () => {
    const probe = probeSource();
    const subscriber = read(probe.pipe(prefetch()), 1000);
    probe.emit("only");
    expect(subscriber.events).toEqual(["only"]);
  });

  test.each([
    ["directly", (source) => source],
    ["through map", map((chunk) => chunk)],
    ["through a user's operator", (source) => new Source((to) => source.connect(to))],
  ])("pauses its source at maxBytes, %s", (_, between) => {
    const probe = probeSource();
    const subscriber = read(probe.pipe(between, prefetch({ maxBytes: 4096 })), 1);
    probe.emit(...Array(50).fill(new Uint8Array(1024)));
    expect(probe.delivered).toBe(5);
    subscriber.request(Infinity);
    expect(subscriber.events).toHaveLength(50);
  });

  test("counts a chunk that was transferred while it waited", () => {
    const chunks = range(4).map(() => new ArrayBuffer(MIB));
    const subscriber = read(from(chunks).pipe(prefetch()), 1);
    structuredClone(chunks[1], { transfer: [chunks[1]] });
    subscriber.request(9);
    expect([subscriber.events.length, subscriber.status]).toEqual([4, "completed"]);
  });

  test("leaves no unhandled rejection when a read fails after the consumer has left", async () => {
    const unhandled = vi.fn();
    process.on("unhandledRejection", unhandled);
    onTestFinished(() => void process.off("unhandledRejection", unhandled));
    async function* failsLater() {
      yield 1;
      raise(await sleep(10, boom));
    }
    for await (const event of from(failsLater()).pipe(prefetch())) if (event) break;
    await vi.advanceTimersByTimeAsync(20);
    expect(unhandled).not.toHaveBeenCalled();
  });
});

describe("rateLimit", () => {
  test("holds back demand, not events", () => {
    const probe = probeSource(count());
    const subscriber = read(probe.pipe(rateLimit({ limit: 3, interval: 100 })));
    vi.advanceTimersByTime(199);
    expect([subscriber.events.length, probe.delivered]).toEqual([6, 6]);
  });

  test("slides its window, and saves nothing up", () => {
    const probe = probeSource();
    const subscriber = read(probe.pipe(rateLimit({ limit: 3, interval: 100 })));
    vi.advanceTimersByTime(1000);
    probe.emit(0);
    vi.advanceTimersByTime(90);
    probe.emit(...range(9));
    const counts = [0, 10, 89, 1].map(
      (ms) => (vi.advanceTimersByTime(ms), subscriber.events.length),
    );
    expect(counts).toEqual([3, 4, 4, 6]);
  });

  test("leaves no timer after completing or cancelling", async () => {
    const limit = rateLimit({ limit: 3, interval: 100 });
    expect(read(from([1, 2, 3]).pipe(limit)).status).toBe("completed");
    await read(from(count()).pipe(limit)).cancel();
    expect(vi.getTimerCount()).toBe(0);
  });
});
