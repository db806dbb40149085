import { from, run, toArray } from "headgate";
import { probeSource } from "headgate/testing";
import { inThreads, serveOperator } from "headgate/threads";
import { expect, test, vi } from "vitest";
import { counter, identity, moduleOf, upTo } from "./support.js";

const through = (input, module, options) => toArray(from(input).pipe(inThreads(module, options)));
const until = (check) => vi.waitFor(check, { timeout: 10_000 });

test("every event is handled once", async () => {
  const results = await through(upTo(20_000), moduleOf("hg.map((n) => n * 2)"), { threads: 3 });
  expect(results.sort((a, b) => a - b)).toEqual(upTo(20_000).map((n) => n * 2));
});

test("a key stays in one thread, in order", async () => {
  const tag = moduleOf("hg.map((n) => ({ n, threadId }))");
  const results = await through(upTo(5000), tag, { threads: 2, key: (n) => n % 20 });
  expect(new Set(results.map((result) => result.threadId)).size).toBe(2);
  for (const key of upTo(20)) {
    const own = results.filter(({ n }) => n % 20 === key);
    expect(own.map(({ n }) => n)).toEqual(upTo(250).map((i) => i * 20 + key));
    expect(new Set(own.map((result) => result.threadId)).size).toBe(1);
  }
});

test("long tasks go singly to free threads", async () => {
  // Each task waits for its partner, which can only start in the other thread.
  const inPairs = moduleOf(`hg.map((started) => {
    const goal = (Atomics.add(started, 0, 1) | 1) + 1;
    do sleep(25); while (Atomics.load(started, 0) < goal);
    return threadId;
  })`);
  const ids = await through(Array(6).fill(counter()), inPairs, { threads: 2 });
  expect(ids.filter((id) => id === ids[0])).toHaveLength(3);
});

test.for([undefined, (n) => n])("operators that end early end the stream", async (key) => {
  const probe = probeSource(upTo(100_000));
  expect(await through(probe, moduleOf("hg.take(3)"), { threads: 2, key })).toHaveLength(6);
  expect(probe.cancellations).toHaveLength(1);
});

test("a stuck thread pauses the source, and cancelling ends it", async () => {
  const started = counter();
  const probe = probeSource(Array(1000).fill(started));
  const spin = moduleOf("hg.map((started) => { for (;;) Atomics.add(started, 0, 1); })");
  const controller = new AbortController();
  const done = run(probe.pipe(inThreads(spin, { threads: 1, maxDemand: 10 })), controller);
  await until(() => expect(started[0]).not.toBe(0));
  controller.abort("enough");
  await expect(done).rejects.toBe("enough");
  expect(probe.delivered).toBeLessThanOrEqual(20);
  expect(probe.cancellations).toEqual(["enough"]);
  const last = started[0];
  Atomics.wait(counter(), 0, 0, 20);
  expect(started[0]).toBe(last);
});

test("a cancelled operator cleans up", async () => {
  const flag = counter();
  const careful = moduleOf(`hg.flatMap(async function* (flag) {
    try { for (;;) yield 1; }
    finally { await new Promise((done) => setTimeout(done, 10)); flag[0] = 1; }
  })`);
  for await (const n of from([flag]).pipe(inThreads(careful, { threads: 1, maxDemand: 1 }))) {
    expect(n).toBe(1);
    break;
  }
  expect(flag[0]).toBe(1);
});

test("typed arrays are copied unless transfer is set", async () => {
  const values = Float64Array.of(1, 2);
  expect(await through([values], identity, { threads: 1 })).toEqual([Float64Array.of(1, 2)]);
  expect(values).toHaveLength(2);
});

test("transfer moves nested arrays both ways", async () => {
  const values = Float64Array.of(1, 2);
  const keepsLast = moduleOf(`(source) => {
    let last;
    return hg.concat(source.pipe(hg.tap((event) => (last = event))), hg.defer(async () => {
      await new Promise((done) => setTimeout(done, 20));
      return [last.values.length];
    }));
  }`);
  const results = await through([{ values }], keepsLast, { threads: 1, transfer: true });
  expect(results).toEqual([{ values: Float64Array.of(1, 2) }, 0]);
  expect(values).toHaveLength(0);
});

test("a view of part of a buffer is copied, without the rest", async () => {
  const whole = Uint16Array.of(1, 2, 3, 4);
  const pooled = Buffer.from("abc");
  const input = [whole.subarray(1, 3), pooled, { nested: whole.subarray(3) }];
  const results = await through(input, identity, { threads: 1, transfer: true });
  expect(results).toEqual([
    Uint16Array.of(2, 3),
    Uint8Array.of(97, 98, 99),
    { nested: Uint16Array.of(4) },
  ]);
  expect(results[0].buffer.byteLength).toBe(4);
  expect([whole.length, pooled.toString()]).toEqual([4, "abc"]);
});

test("large chunks pause the source long before maxDemand", async () => {
  let [read, taken, ahead] = [0, 0, 0];
  function* chunks() {
    for (; read < 100; read++) yield new Uint8Array(2 ** 20);
  }
  for await (const chunk of from(chunks()).pipe(inThreads(identity, { threads: 1 }))) {
    taken += chunk.length / 2 ** 20;
    ahead = Math.max(ahead, read - taken);
    await new Promise((done) => setTimeout(done, 3));
  }
  expect(taken).toBe(100);
  expect(ahead).toBeLessThan(10);
});

test("bad arguments throw at the call", () => {
  expect(() => inThreads("./work.js")).toThrow(/module must be an absolute URL/);
  for (const bad of [{ threads: 0 }, { key: 1 }, { transfer: 1 }, { maxDemand: 0 }]) {
    expect(() => inThreads(identity, bad)).toThrow(`${Object.keys(bad)} must be`);
  }
  expect(() => serveOperator((source) => source)).toThrow(/in a worker/);
});
