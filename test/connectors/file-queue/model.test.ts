import fc from "fast-check";
import { openFileQueue } from "headgate/file-queue";
import { expect, test, vi } from "vitest";
import { cases } from "../../support/effort.js";
import { folder, next, range, rest, skipSyncs } from "./support.js";

const options = { segmentSize: 120, fsync: false, redeliveryDelay: 10 };

/** The model maps each unacknowledged number to its next attempt. A value is its sequence number. */
const steps = {
  async write(model, real, n) {
    const values = range(1 + (n % 6)).map(() => ++model.written);
    await Promise.all(values.map(real.queue.write));
    for (const value of values) model.pending.set(value, 1);
  },
  async take(model, real, n) {
    const count = Math.min(1 + (n % 5), model.pending.size - model.out.length);
    for (const message of await next(real.queue, count)) {
      expect(model.out.map(({ data }) => data)).not.toContain(message.data);
      expect(message.metadata.sequence).toBe(message.data);
      expect(message.attempt).toBe(model.pending.get(message.data));
      model.out.push(message);
    }
  },
  async ack(model, _, n) {
    for (const message of model.out.splice(n % model.out.length, 2)) {
      await message.ack();
      model.pending.delete(message.data);
    }
  },
  async fail(model, _, n) {
    for (const message of model.out.splice(n % model.out.length, 1)) {
      await message.nack();
      model.pending.set(message.data, message.attempt + 1);
    }
    vi.advanceTimersByTime(10);
  },
  async purge(model, real) {
    await real.queue.purge();
    for (const message of model.out.splice(0)) await message.nack();
    model.pending.clear();
    expect(real.queue.stats().bytes).toBe(20);
  },
  async reopen(model, real) {
    await real.queue.close();
    real.queue = await openFileQueue(real.directory, options);
    model.out = [];
    for (const value of model.pending.keys()) model.pending.set(value, 1);
  },
};

const commands = "write write take take take ack ack fail purge reopen".split(" ").map((name) =>
  fc.nat(30).map((n) => ({
    check: () => true,
    toString: () => `${name}(${n})`,
    async run(model, real) {
      await steps[name](model, real, n);
      const expected = { pending: model.pending.size, inFlight: model.out.length };
      expect(real.queue.stats()).toMatchObject(expected);
    },
  })),
);

test("behaves like its model", async () => {
  // Even with `fsync: false`, each new segment syncs its header.
  await skipSyncs();
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  const scripts = fc.commands(commands, { maxCommands: 50, size: "max" });
  const property = fc.asyncProperty(scripts, async (script) => {
    const directory = folder();
    const real = { directory, queue: await openFileQueue(directory, options) };
    const model = { written: 0, pending: new Map(), out: [] };
    await fc.asyncModelRun(() => ({ model, real }), script);
    await steps.reopen(model, real);
    expect(await rest(real.queue)).toEqual([...model.pending.keys()]);
    await real.queue.close();
  });
  await fc.assert(property, {
    numRuns: cases(50),
    interruptAfterTimeLimit: 20_000,
    markInterruptAsFailure: true,
  });
});
