import { defer, from, HttpStatusError, retry } from "headgate";
import { probeSource } from "headgate/testing";
import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { boom, raise, read, sleep, thenFail } from "./support.js";

beforeEach(() => void vi.useFakeTimers({ now: Date.UTC(2030, 0, 1) }));

describe("retry", () => {
  function attemptTimes(options, events = []) {
    const start = Date.now();
    const times = [];
    const source = defer(() => (times.push(Date.now() - start), thenFail(...events)));
    const subscriber = read(source.pipe(retry(options)));
    vi.advanceTimersByTime(1000);
    return { times, subscriber };
  }

  test("doubles the delay, and passes the last error on", () => {
    const { times, subscriber } = attemptTimes();
    expect([times, subscriber.reason]).toEqual([[0, 100, 300, 700], boom]);
  });

  test("keeps to maxDelay", () => {
    expect(attemptTimes({ delay: 10, maxDelay: 25 }).times).toEqual([0, 10, 30, 55]);
  });

  test("leaves out a random share of the delay", () => {
    const random = vi.spyOn(Math, "random").mockReturnValue(0.5);
    onTestFinished(() => random.mockRestore());
    expect(attemptTimes({ count: 1, jitter: 0.5 }).times).toEqual([0, 75]);
  });

  test("asks `when`, and fails if that throws", () => {
    expect(attemptTimes({ when: (e, failures) => e === boom && failures < 2 }).times).toEqual([
      0, 100,
    ]);
    expect(attemptTimes({ when: () => raise("bad") }).subscriber.reason).toBe("bad");
  });

  test("resets on an event only if told to", () => {
    const options = { count: 1, delay: 300 };
    expect(attemptTimes(options, ["a"]).times).toEqual([0, 300]);
    expect(attemptTimes({ ...options, resetOnSuccess: true }, ["a"]).times).toEqual([
      0, 300, 600, 900,
    ]);
  });

  test("carries unmet demand over", () => {
    const probe = probeSource();
    read(probe.pipe(retry()), 5);
    probe.emit(1, 2);
    probe.fail(boom);
    vi.advanceTimersByTime(100);
    expect(probe.requests).toEqual([5, 3]);
  });

  test("does not mistake a spent generator for an empty one", () => {
    const subscriber = read(from(thenFail(1)).pipe(retry()));
    vi.runAllTimers();
    expect(subscriber).toMatchObject({ events: [1], reason: boom });
  });

  test("clears its timer when cancelled", async () => {
    await read(defer(() => raise()).pipe(retry())).cancel();
    expect(vi.getTimerCount()).toBe(0);
  });
});

/** When each attempt started, for a source that `open` makes fail. */
async function timesOf(open, options) {
  const start = Date.now();
  const times = [];
  const subscriber = read(
    defer(() => (times.push(Date.now() - start), open())).pipe(retry(options)),
  );
  await vi.runAllTimersAsync();
  return { times, reason: subscriber.reason };
}

describe("Retry-After", () => {
  const refusal = (value) => new Response("", { status: 429, headers: { "Retry-After": value } });

  test.each([
    ["7", 7000],
    ["0", 100],
    ["Tue, 01 Jan 2030 00:01:00 GMT", 60_000],
    ["Tuesday, 01-Jan-30 00:01:00 GMT", 60_000],
    ["Tue Jan  1 00:01:00 2030", 60_000],
    ["Mon, 31 Dec 2029 00:00:00 GMT", 100],
    ["soon", 100],
    ["-5", 100],
    ["86400", 86_400_000],
  ])("of %s waits %i ms", async (value, wait) => {
    const { times } = await timesOf(() => refusal(value), { count: 1, maxDelay: 100 });
    expect(times).toEqual([0, wait]);
  });

  test.each([
    ["86401", undefined, [0]],
    ["9999999999", undefined, [0]],
    ["Fri, 01 Jan 2100 00:00:00 GMT", undefined, [0]],
    ["3", 2000, [0]],
    ["2", 2000, [0, 2000]],
    ["9999999999", Infinity, [0, 2 ** 31 - 1]],
  ])("of %s under a maxRetryAfter of %s is tried at %j", async (value, maxRetryAfter, times) => {
    const outcome = await timesOf(() => refusal(value), { count: 1, maxRetryAfter });
    expect(outcome).toMatchObject({ times, reason: { status: 429 } });
  });

  test.each([
    { headers: { "retry-after": "2" } },
    { response: { headers: { "retry-after": 2 } } },
    { response: { headers: new Headers({ "retry-after": "2" }) } },
  ])("is found on another client's error: %j", async (error) => {
    expect((await timesOf(() => raise(error), { count: 1 })).times).toEqual([0, 2000]);
  });

  test("stays on the error, where a log does not show it", async () => {
    const { reason } = await timesOf(() => refusal("1"), { count: 0 });
    expect(reason).toBeInstanceOf(HttpStatusError);
    expect(reason.headers.get("retry-after")).toBe("1");
    expect(Object.keys(reason)).not.toContain("headers");
  });
});

describe("a function as the delay", () => {
  test("gets the error and the number of failures", async () => {
    const delay = (reason, failures) => (reason === boom ? failures * 50_000 : 0);
    expect((await timesOf(raise, { count: 2, delay })).times).toEqual([0, 50_000, 150_000]);
  });

  test.each([NaN, -1, "5", undefined])("fails the stream if it gives %s", async (wait) => {
    expect((await timesOf(raise, { delay: () => wait })).reason.code).toBe("INVALID_RESULT");
  });
});

describe("an async `when`", () => {
  test("is awaited, and the delay follows it", async () => {
    const when = (_, failures) => sleep(30, failures < 2);
    expect(await timesOf(raise, { when })).toEqual({ times: [0, 130], reason: boom });
  });

  test("fails the stream if it rejects", async () => {
    const when = () => Promise.reject("bad");
    expect(await timesOf(raise, { when })).toEqual({ times: [0], reason: "bad" });
  });

  test("starts nothing after a cancellation", async () => {
    const open = vi.fn(() => raise());
    const cancelled = read(defer(open).pipe(retry({ when: () => sleep(30, true) }))).cancel();
    await vi.runAllTimersAsync();
    await cancelled;
    expect(open).toHaveBeenCalledOnce();
  });
});
