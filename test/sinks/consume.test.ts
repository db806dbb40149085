import fc from "fast-check";
import { consume, producer } from "headgate";
import { probeSource } from "headgate/testing";
import { expect, test } from "vitest";
import { deferred, never, range, turn } from "../sources/support.js";

test.each([
  ["synchronous", () => {}],
  ["async", async () => {}],
])("with max 10 and min 7, a %s handler gets 3, 3, 3, 1 and asks 3, 3, 3", async (_, finish) => {
  const probe = probeSource(producer((_, { index }) => (index === 0 ? range(10) : never())));
  const sizes = [];
  void consume(probe, (events) => finish(sizes.push(events.length)), {
    maxDemand: 10,
    minDemand: 7,
  });
  await turn();
  expect(sizes).toEqual([3, 3, 3, 1]);
  expect(probe.requests).toEqual([10, 3, 3, 3]);
});

test("every event is handled once, in turn, within the window", () => {
  const windows = fc.tuple(fc.nat(9), fc.integer({ min: 1, max: 9 }));
  const waits = fc.array(fc.boolean(), { minLength: 1 });
  return fc.assert(
    fc.asyncProperty(windows, fc.nat(60), waits, async ([minDemand, gap], count, pattern) => {
      const maxDemand = minDemand + gap;
      const probe = probeSource(range(count));
      const seen = [];
      const handle = (events, { index }) => {
        expect(index).toBe(seen.length);
        expect(events.length).toBeLessThanOrEqual(gap);
        expect(probe.delivered + probe.demand - index).toBeLessThanOrEqual(maxDemand);
        const finish = () => seen.push(...events);
        return pattern[index % pattern.length] ? Promise.resolve().then(finish) : finish();
      };
      const result = await consume(probe, handle, { minDemand, maxDemand });
      expect([result, seen]).toEqual([{ status: "completed", count }, range(count)]);
    }),
  );
});

test("a handler ends its subscription after N events, and finishes its call", async () => {
  const probe = probeSource(range(100));
  const seen = [];
  const handle = async (events, { index, cancel }) => {
    if (index + events.length >= 6) cancel("enough");
    await turn();
    seen.push(...events);
  };
  const result = await consume(probe, handle, { minDemand: 2, maxDemand: 4 });
  expect(result).toEqual({ status: "cancelled", reason: "enough", count: 6 });
  expect([seen, probe.cancellations]).toEqual([range(6), ["enough"]]);
});

test("a chunk does not wait to fill up", () => {
  const probe = probeSource();
  const chunks = [];
  void consume(probe, (events) => chunks.push(events));
  probe.emit("only");
  expect([chunks, probe.requests]).toEqual([[["only"]], [1000]]);
});

test("events received before an error are handled before it", async () => {
  const source = producer((_, { index }) => (index === 0 ? range(3) : Promise.reject("boom")));
  const seen = [];
  const handle = (events) => turn().then(() => seen.push(...events));
  await expect(consume(source, handle, { minDemand: 8, maxDemand: 9 })).rejects.toBe("boom");
  expect(seen).toEqual(range(3));
});

test("a slow handler of byte chunks pauses the source at maxBytes", async () => {
  let [read, handled, ahead] = [0, 0, 0];
  async function* chunks() {
    while (read < 50) yield (read++, new Uint8Array(1024));
  }
  const handle = async (events) => {
    handled += events.length;
    await turn();
    ahead = Math.max(ahead, read - handled);
  };
  await consume(chunks(), handle, { maxBytes: 4096 });
  expect([handled, ahead]).toEqual([50, 4]);
});

test.each([{ maxDemand: 0 }, { minDemand: 5, maxDemand: 5 }, { maxBytes: -1 }])(
  "%j throws at the call",
  (options) => {
    expect(() => consume([], never, options)).toThrow(`${Object.keys(options)[0]} must be`);
  },
);

test("a sizeOf that throws cancels the source, and fails once the running call has returned", async () => {
  const probe = probeSource();
  const [calls, log] = [[], []];
  const call = deferred();
  const sizeOf = (n) => {
    if (n === 2) throw "no size";
    return 1;
  };
  const handle = (events) => (calls.push(events), call.promise);
  const done = consume(probe, handle, { sizeOf }).catch((reason) => log.push(reason));
  for (const n of [1, 2]) {
    await turn();
    probe.emit(n);
  }
  await turn();
  expect([probe.cancellations, log]).toEqual([["no size"], []]);
  call.resolve();
  await done;
  expect([calls, log]).toEqual([[[1]], ["no size"]]);
});
