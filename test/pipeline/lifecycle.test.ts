import { defer } from "headgate";
import { createMessage, startPipeline } from "headgate/pipeline";
import { probeSource } from "headgate/testing";
import { Subject } from "rxjs";
import { beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { count, never, range } from "../support/events.js";
import { sleep } from "../support/time.js";
import { ascending, elapse, listen, recorder } from "./support.js";

beforeEach(() => void vi.useFakeTimers({ now: 0 }));

test("stop with three running and five waiting ends intake, settles each once, then resolves", async () => {
  const probe = probeSource();
  const { log, transform } = recorder();
  const pipeline = startPipeline({
    source: probe,
    transform,
    processors: { concurrency: 3 },
    handleMessage: () => sleep(100),
  });
  probe.emit(...range(8));
  await elapse(50);
  const stopped = pipeline.stop().then(() => [Date.now(), log.successful.length]);
  expect([probe.cancellations.length, pipeline.stats().status]).toEqual([1, "stopping"]);
  await elapse(1000);
  expect(await stopped).toEqual([300, 8]);
  expect(vi.getTimerCount()).toBe(0);
});

test("after shutdownTimeout, handlers are aborted and their messages released", async () => {
  const { log, transform } = recorder();
  const signals = [];
  const handleMessage = (_, { signal }) => sleep(60_000, signals.push(signal));
  const handleFailed = vi.fn();
  const pipeline = startPipeline({
    source: range(3),
    transform,
    processors: { concurrency: 1 },
    handleMessage,
    handleFailed,
  });
  const errors = listen(pipeline, "error");
  await elapse(0);
  const stopped = pipeline.stop().then(Date.now);
  await elapse(100_000);
  expect(await stopped).toBe(30_000);
  expect(log).toMatchObject({ successful: [], failed: [0, 1, 2] });
  expect(signals.map((signal) => signal.reason.code)).toEqual(["SHUTDOWN_TIMEOUT"]);
  expect(errors[0].messages.map((message) => message.status)).toEqual(Array(3).fill("released"));
  expect(handleFailed).not.toHaveBeenCalled();
});

test("an acknowledger that hangs cannot hold stop for ever", async () => {
  const pipeline = startPipeline({
    source: [createMessage(1, { acknowledger: { ack: never } })],
    shutdownTimeout: 10,
  });
  listen(pipeline, "error");
  await elapse(0);
  const stopped = pipeline.stop().then(Date.now);
  await elapse(10_000);
  expect(await stopped).toBe(5010);
});

test("a signal and await using both stop it", async () => {
  const probes = [probeSource(), probeSource()];
  await startPipeline({ source: probes[0], signal: AbortSignal.abort() }).done;
  await startPipeline({ source: probes[1] })[Symbol.asyncDispose]();
  expect(probes.map((probe) => probe.cancellations.length)).toEqual([1, 1]);
});

test("a failed producer restarts with back-off, and past its budget the pipeline drains and rejects", async () => {
  const starts = [];
  const healthy = probeSource();
  const { log, transform } = recorder();
  const flaky = defer(() => Promise.reject(starts.push(Date.now())));
  const pipeline = startPipeline({
    sources: [healthy, flaky],
    transform,
    handleMessage: () => sleep(2000),
  });
  const [restarts, errors] = ["restart", "error"].map((name) => listen(pipeline, name));
  healthy.emit("in progress");
  await elapse(3000);
  await expect(pipeline.done).rejects.toBe(4);
  expect(starts).toEqual([0, 100, 300, 700]);
  expect(restarts.map(({ producer }) => producer)).toEqual([1, 1, 1]);
  expect([log.successful, healthy.cancellations, errors.length]).toEqual([["in progress"], [4], 1]);
});

test("failures that are far apart never use up the budget", async () => {
  const pipeline = startPipeline({
    source: defer(() => sleep(6000).then(() => Promise.reject("reset"))),
    maxRestarts: 1,
  });
  await elapse(40_000);
  expect(pipeline.stats()).toMatchObject({ status: "running", restarts: 6 });
});

test("raw events without a transformer are an error that says what to do", async () => {
  const pipeline = startPipeline({ source: [1] });
  listen(pipeline, "error");
  await expect(pipeline.done).rejects.toThrow("Wrap raw events with transform and createMessage");
});

test("pause holds back even what was already asked for", async () => {
  const subject = new Subject();
  const { log, transform } = recorder();
  const pipeline = startPipeline({ source: subject, transform });
  subject.next(1);
  await elapse(0);
  pipeline.pause();
  subject.next(2);
  await elapse(100);
  expect([log.successful, pipeline.stats().status]).toEqual([[1], "paused"]);
  pipeline.resume();
  await elapse(0);
  expect(log.successful).toEqual([1, 2]);
});

test("the rate limit is shared by all producers, and can be changed and lifted", async () => {
  const { log, transform } = recorder();
  const pipeline = startPipeline({
    sources: [count(50), count(50)],
    transform,
    rateLimit: { limit: 4, interval: 100 },
  });
  await elapse(250);
  expect(log.successful).toHaveLength(12);
  pipeline.setRateLimit({ limit: 1, interval: 100 });
  await elapse(200);
  expect(log.successful).toHaveLength(14);
  pipeline.setRateLimit(undefined);
  await pipeline.done;
  expect(ascending(log.successful)).toEqual(range(100).map((n) => n >> 1));
});

test("a limit that is set later also holds for demand already granted", async () => {
  const probe = probeSource();
  const { log, transform } = recorder();
  const pipeline = startPipeline({ source: probe, transform });
  await elapse(0);
  pipeline.setRateLimit({ limit: 2, interval: 100 });
  probe.emit(...range(10));
  await elapse(150);
  expect(log.successful).toEqual(range(4));
});

test("a listener that was added twice and removed once hears each event once", async () => {
  const listener = vi.fn();
  const pipeline = startPipeline({ source: [createMessage(1)], handleMessage() {} });
  pipeline.on("message", listener);
  const remove = pipeline.on("message", listener);
  remove();
  await elapse(100);
  expect(listener).toHaveBeenCalledOnce();
});

test("a listener that throws is reported as uncaught, and affects no message or listener", async () => {
  const { log, transform } = recorder();
  const pipeline = startPipeline({ source: [1], transform, handleMessage() {} });
  pipeline.on("message", () => {
    throw new Error("boom");
  });
  const heard = listen(pipeline, "message");
  await expect(elapse(100)).rejects.toThrow("boom");
  expect([log.successful, heard.length]).toEqual([[1], 1]);
});

test("with no listener, a fault goes to the console", async () => {
  const printed = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => printed.mockRestore());
  const transform = () => {
    throw "boom";
  };
  startPipeline({ source: [1], transform, handleMessage() {} });
  await elapse(100);
  expect(printed.mock.calls).toEqual([[expect.stringContaining("error in transform"), "boom"]]);
});
