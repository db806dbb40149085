// What all connectors share, on fake time and a broker in memory.
import { startPipeline } from "headgate/pipeline";
import { manualSubscriber } from "headgate/testing";
import { beforeEach, expect, test, vi } from "vitest";
import { leasedSource } from "../../../src/connectors/leases/leased-source.js";
import { leaseSettings } from "../../../src/connectors/leases/options.js";
import { never, range } from "../../support/events.js";
import { sleep } from "../../support/time.js";

beforeEach(() => void vi.useFakeTimers({ now: 0 }));
const elapse = (ms) => vi.advanceTimersByTimeAsync(ms);

function service(count, overrides = {}, options = {}) {
  const waiting = range(count).map((id) => ({ id }));
  const log = { fetches: [], extensions: [], settlings: [] };
  const broker = {
    async fetch(limit, deliver) {
      log.fetches.push(limit);
      deliver(waiting.splice(0, limit));
    },
    describe: ({ id }) => ({ data: id, metadata: {}, attempt: 2 }),
    extend: async (deliveries) =>
      deliveries.forEach(({ id }) => log.extensions.push([id, Date.now()])),
    settle: async (outcomes) =>
      void log.settlings.push(outcomes.map(({ delivery, status }) => `${delivery.id} ${status}`)),
    isPassing: (reason) => reason === "passing",
    ...overrides,
  };
  const settings = leaseSettings(options, {
    leaseTime: () => 10_000,
    maxMessages: 5,
    idleDelay: 1000,
  });
  return { log, source: leasedSource(() => broker, settings) };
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
  const { log, source } = service(1, {}, { maxLeaseTime: 12_000 });
  await take(source, 1);
  await elapse(60_000);
  expect(log.extensions.at(-1)[1]).toBeLessThan(12_000);
  expect(vi.getTimerCount()).toBe(0);
});

test("acknowledgements share a request, and wait behind no long poll", async () => {
  const fetch = vi
    .fn(never)
    .mockImplementationOnce(async (_, deliver) => deliver([{ id: 0 }, { id: 1 }]));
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
    fetch: (_, deliver) => sleep(5000).then(() => deliver([{ id: 9 }])),
  });
  const stopped = (await take(source, 1)).cancel().then(Date.now);
  await elapse(5000);
  expect([await stopped, log.settlings]).toEqual([200, [["9 released"]]]);
});

test("what a paused pipeline has not taken is released when it stops", async () => {
  const { log, source } = service(0, {
    fetch: (_, deliver) => sleep(10).then(() => deliver([{ id: 0 }])),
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
  const settle = vi.fn().mockImplementationOnce(async ([, b, c]) => ({
    passing: [b],
    permanent: [c],
    reason: "expired",
  }));
  const { events } = await take(service(3, { settle }).source, 3);
  const outcomes = Promise.allSettled(events.map((message) => message.ack()));
  await elapse(100);
  expect((await outcomes).map(({ reason }) => reason)).toEqual([undefined, undefined, "expired"]);
  expect(settle.mock.calls[1][0]).toMatchObject([{ delivery: { id: 1 } }]);
});
