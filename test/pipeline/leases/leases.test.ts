// What all connectors share, on fake time and a broker in memory.
import { leasedSource, startPipeline } from "headgate/pipeline";
import { manualSubscriber } from "headgate/testing";
import { beforeEach, expect, test, vi } from "vitest";
import { never, range } from "../../support/events.js";
import { sleep } from "../../support/time.js";

beforeEach(() => void vi.useFakeTimers({ now: 0 }));
const elapse = (ms) => vi.advanceTimersByTimeAsync(ms);

function service(count, overrides = {}, options = {}, leaseTime = 10_000) {
  const waiting = range(count).map((id) => ({ id }));
  const log = { fetches: [], extensions: [], settlings: [] };
  const broker = {
    async fetch(limit) {
      log.fetches.push(limit);
      return waiting.splice(0, limit);
    },
    describe: ({ id }) => ({ data: id, metadata: {}, attempt: 2 }),
    extend: async (deliveries) =>
      deliveries.forEach(({ id }) => log.extensions.push([id, Date.now()])),
    settle: async (outcomes) =>
      void log.settlings.push(outcomes.map(({ delivery, status }) => `${delivery.id} ${status}`)),
    leaseTime,
    isTransient: (reason) => reason === "passing",
    ...overrides,
  };
  const source = leasedSource(broker, {
    maxMessages: 5,
    pollInterval: 1000,
    onError() {},
    ...options,
  });
  return { log, source };
}

async function take(source, count) {
  const reader = manualSubscriber(source);
  reader.request(count);
  await elapse(0);
  return reader;
}

test("it fetches what is asked for, within the service's limit, and rests when there is nothing", async () => {
  const { log, source } = service(7);
  const reader = await take(source, 8);
  await elapse(1000);
  expect(log.fetches).toEqual([5, 3, 1, 1]);
  expect(reader.events[0].attempt).toBe(2);
});

test("a 10 s lease is kept through 35 s of waiting and of work, with no third handler, and never after", async () => {
  const { log, source } = service(3);
  let [active, most] = [0, 0];
  const handleMessage = () =>
    sleep(35_000, (most = Math.max(most, ++active))).then(() => void active--);
  const pipeline = startPipeline({ source, processors: { concurrency: 2 }, handleMessage });
  await elapse(100_000);
  await pipeline.stop();
  for (const [id, end] of [
    [0, 35_000],
    [2, 70_000],
  ]) {
    const times = [
      0,
      ...log.extensions.filter(([other]) => other === id).map(([, time]) => time),
      end,
    ];
    const gaps = times.slice(1).map((time, i) => time - times[i]);
    expect([Math.min(...gaps) >= 0, Math.max(...gaps) <= 5100]).toEqual([true, true]);
  }
  expect([most, vi.getTimerCount()]).toEqual([2, 0]);
});

test("leases lapse at maxLeaseTime", async () => {
  const onError = vi.fn();
  const { log, source } = service(1, {}, { maxLeaseTime: 12_000, onError });
  await take(source, 1);
  await elapse(60_000);
  expect(log.extensions.at(-1)[1]).toBeLessThan(12_000);
  expect(onError.mock.calls).toMatchObject([[{ code: "TIMEOUT", timeout: 12_000 }]]);
  expect(vi.getTimerCount()).toBe(0);
});

test("acknowledgements share a request, and wait behind no long poll", async () => {
  const fetch = vi.fn(never).mockImplementationOnce(async () => [{ id: 0 }, { id: 1 }]);
  const { log, source } = service(0, { fetch });
  const { events } = await take(source, 3);
  await Promise.all([events[0].ack(), events[1].nack()]);
  expect([log.settlings, fetch.mock.calls.length]).toEqual([[["0 ok", "1 failed"]], 2]);
});

test("a release waits for the extension that could undo it", async () => {
  const { log, source } = service(1, { extend: () => sleep(2400) });
  const { events } = await take(source, 1);
  await elapse(5500);
  void events[0].nack();
  await elapse(1);
  expect(log.settlings).toEqual([]);
  await elapse(3000);
  expect(log.settlings).toEqual([["0 failed"]]);
});

test("stopping waits out no fetch, and releases what that brings later", async () => {
  const { log, source } = service(0, {
    fetch: () => sleep(5000, [{ id: 9 }]),
  });
  const stopped = (await take(source, 1)).cancel().then(Date.now);
  await elapse(5000);
  expect([await stopped, log.settlings]).toEqual([200, [["9 released"]]]);
});

test("what a paused pipeline has not taken is released when it stops", async () => {
  const { log, source } = service(0, {
    fetch: () => sleep(10, [{ id: 0 }]),
  });
  const pipeline = startPipeline({ source });
  await elapse(5);
  pipeline.pause();
  await elapse(50);
  await pipeline.stop();
  expect(log.settlings).toEqual([["0 released"]]);
});

test("passing faults are retried with back-off and jitter, and a permanent one fails the source", async () => {
  const times = [];
  const onError = vi.fn();
  const fetch = () => Promise.reject(times.push(Date.now()) < 5 ? "passing" : "permanent");
  const reader = await take(service(0, { fetch }, { onError }).source, 1);
  await elapse(5000);
  const shares = times.slice(1).map((time, i) => (time - times[i]) / (100 * 2 ** i));
  expect(
    shares.every((share) => share >= 0.49 && share <= 1) && shares.some((share) => share < 0.99),
  ).toBe(true);
  expect([reader.reason, onError.mock.calls.length]).toEqual(["permanent", 4]);
});

test("settling retries only what may still work, and rejects only for what did not", async () => {
  const settle = vi.fn().mockImplementationOnce(async ([, b, c], { retry, refuse }) => {
    retry(b, "busy");
    refuse(c, "expired");
  });
  const { events } = await take(service(3, { settle }).source, 3);
  const outcomes = Promise.allSettled(events.map((message) => message.ack()));
  await elapse(100);
  expect((await outcomes).map(({ reason }) => reason)).toEqual([undefined, undefined, "expired"]);
  expect(settle.mock.calls[1][0]).toMatchObject([{ delivery: { id: 1 } }]);
});

test("a step of the date stops no renewal", async () => {
  const { log, source } = service(1);
  await take(source, 1);
  vi.setSystemTime(-60_000);
  await elapse(5000);
  expect(log.extensions).toHaveLength(1);
});

test("a lease of a year needs no busy timer", async () => {
  await take(service(1, {}, {}, 365 * 86_400_000).source, 1);
  await vi.advanceTimersToNextTimerAsync();
  expect(Date.now()).toBe(60_000);
});

test.each([
  ["retried", () => Promise.reject("passing"), "nack"],
  ["slow", () => sleep(25_000), "ack"],
])("a lease is kept while its outcome is %s, and no longer", async (_, fault, method) => {
  const settle = async () => (Date.now() < 25_000 ? fault() : undefined);
  const { log, source } = service(1, { settle }, { retry: { count: 100 } });
  const { events } = await take(source, 1);
  const confirmed = events[0][method]().then(Date.now);
  await elapse(60_000);
  const times = [0, ...log.extensions.map(([, time]) => time), await confirmed];
  const gaps = times.slice(1).map((time, i) => time - times[i]);
  expect([Math.min(...gaps) >= 0, Math.max(...gaps) <= 5100]).toEqual([true, true]);
});

test("no extension overtakes a release that is on its way", async () => {
  const { log, source } = service(1, { settle: () => sleep(8000) });
  void (await take(source, 1)).events[0].nack();
  await elapse(20_000);
  expect(log.extensions).toEqual([]);
});

test("an outcome that is being retried delays no other, and they use up none of its retries", async () => {
  const settle = (outcomes, { retry }) => {
    for (const outcome of outcomes) if (outcome.delivery.id === 0) retry(outcome, "early");
  };
  const retry = { count: 2, delay: 1000, jitter: 0 };
  const [stuck, ...others] = (await take(service(9, { settle }, { retry }).source, 9)).events;
  const refused = stuck.ack().catch((reason) => [reason, Date.now()]);
  await elapse(0);
  for (const message of others) await message.ack();
  await elapse(10_000);
  expect(await refused).toEqual(["early", 3000]);
});

test("in an outage, new outcomes wait for the next retry and join it", async () => {
  const settle = vi.fn(async () => (Date.now() < 1000 ? Promise.reject("passing") : undefined));
  const retry = { delay: 1000, jitter: 0 };
  const { events } = await take(service(9, { settle }, { retry }).source, 9);
  for (const message of events) await elapse((void message.ack(), 10));
  await elapse(1000);
  expect(settle.mock.calls.map(([outcomes]) => outcomes.length)).toEqual([1, 2, 9]);
});

test("a silent fetch is aborted after its long poll, reported and retried, and what it brings later is released", async () => {
  let deliver;
  const [fetch, onError] = [vi.fn(() => new Promise((resolve) => (deliver ??= resolve))), vi.fn()];
  const options = { timeout: 1000, retry: { count: 1 }, onError };
  const { log, source } = service(0, { fetch, longPoll: 5000 }, options);
  const reader = await take(source, 1);
  const [, { signal }] = fetch.mock.calls[0];
  await elapse(5999);
  expect(signal.aborted).toBe(false);
  await elapse(1);
  expect(onError.mock.calls).toEqual([[signal.reason]]);
  deliver([{ id: 7 }]);
  await elapse(6100);
  expect([reader.events, log.settlings]).toEqual([[], [["7 released"]]]);
  expect([fetch.mock.calls.length, reader.reason.code]).toEqual([2, "TIMEOUT"]);
});

test.each([
  ["extend", 9000],
  ["settle", 30_100],
])("a silent %s is aborted, reported and retried within %i ms", async (method, time) => {
  const [call, onError] = [vi.fn(async () => {}).mockImplementationOnce(never), vi.fn()];
  const { events } = await take(service(1, { [method]: call }, { onError }).source, 1);
  if (method === "settle") void events[0].ack();
  await elapse(time);
  expect(call.mock.calls.map(([, { signal }]) => signal.aborted)).toEqual([true, false]);
  expect(onError.mock.calls).toMatchObject([[{ code: "TIMEOUT" }]]);
});

test("an extension that can never work ends the stream", async () => {
  const reader = await take(service(1, { extend: () => Promise.reject("permanent") }).source, 1);
  await elapse(5000);
  expect(reader.reason).toBe("permanent");
});

test("a delivery that cannot be described is a failed message, and the rest go on", async () => {
  const describe = ({ id }) => {
    if (id === 0) throw "unreadable";
    return { data: id, metadata: {}, attempt: 1 };
  };
  const { log, source } = service(2, { describe });
  const handled = [];
  const pipeline = startPipeline({ source, handleMessage: ({ data }) => void handled.push(data) });
  await elapse(100);
  expect([handled, log.settlings.flat().sort()]).toEqual([[1], ["0 failed", "1 ok"]]);
  await Promise.all([pipeline.stop(), elapse(100)]);
});
