import { defer, idleTimeout, retry, TimeoutError } from "headgate";
import { manualSubscriber, probeSource } from "headgate/testing";
import { beforeEach, expect, test, vi } from "vitest";
import { read } from "./support.js";

beforeEach(() => void vi.useFakeTimers());

test("fails and cancels a source that is silent while there is demand", () => {
  const probe = probeSource();
  const subscriber = read(probe.pipe(idleTimeout(100)));
  vi.advanceTimersByTime(99);
  probe.emit(1);
  vi.advanceTimersByTime(99);
  expect(subscriber.reason).toBeUndefined();
  vi.advanceTimersByTime(1);
  expect(subscriber.reason).toBeInstanceOf(TimeoutError);
  expect([subscriber.reason.code, probe.cancellations]).toEqual(["TIMEOUT", [subscriber.reason]]);
});

test("does not count the time without demand", () => {
  const probe = probeSource();
  const subscriber = manualSubscriber(probe.pipe(idleTimeout(100)));
  vi.advanceTimersByTime(1000);
  subscriber.request(1);
  probe.emit(1);
  vi.advanceTimersByTime(1000);
  subscriber.request(1);
  vi.advanceTimersByTime(99);
  expect(subscriber.reason).toBeUndefined();
  vi.advanceTimersByTime(1);
  expect(subscriber.reason.code).toBe("TIMEOUT");
});

test("further requests do not restart the time", () => {
  const subscriber = read(probeSource().pipe(idleTimeout(100)), 1);
  vi.advanceTimersByTime(60);
  subscriber.request(1);
  vi.advanceTimersByTime(40);
  expect(subscriber.reason.code).toBe("TIMEOUT");
});

test("lets retry replace a source that has gone dead", () => {
  const attempts = [probeSource(), ["alive"]];
  const subscriber = read(defer(() => attempts.shift()).pipe(idleTimeout(100), retry()));
  vi.runAllTimers();
  expect(subscriber).toMatchObject({ events: ["alive"], status: "completed" });
});

test("leaves no timer when cancelled", async () => {
  await read(probeSource().pipe(idleTimeout(100))).cancel();
  expect(vi.getTimerCount()).toBe(0);
});

test.each([0, -1, NaN, "5", undefined])("refuses a timeout of %s", (timeout) => {
  expect(() => idleTimeout(timeout)).toThrow(/timeout/);
});
