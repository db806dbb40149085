import fc from "fast-check";
import { broadcast, forEach, prefetch } from "headgate";
import { expect, test } from "vitest";
import { cases } from "../support/effort.js";
import { onFakeTime, sleep } from "../support/time.js";

const leaving = new Error("leaving");
const failure = new Error("the source failed");

const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const pause = fc.constantFrom(0, 0, 1, 3, 20);

/** One connection of a client. It may go back over events that it has, or claim some that it lacks. */
const visit = fc.record({
  wait: pause,
  pace: pause,
  leavesAfter: fc.integer({ min: 1, max: 25 }),
  offset: fc.constantFrom(0, 0, 0, 0, -1, -4, 1, 50),
  prefetches: fc.boolean(),
  options: fc.record({
    maxDemand: optional(fc.integer({ min: 1, max: 8 })),
    maxBytes: optional(fc.constantFrom(1, 500)),
    selector: optional(fc.constant(({ id }) => id % 3 !== 0)),
  }),
});

const program = fc.record({
  source: fc.array(fc.record({ size: fc.nat(12), wait: pause }), { maxLength: 60, size: "max" }),
  fails: fc.boolean(),
  replay: fc.constantFrom(0, 1, 3, 10, 100),
  maxBytes: optional(fc.constantFrom(10, 40)),
  clients: fc.array(fc.array(visit, { maxLength: 5 }), { minLength: 1, maxLength: 4 }),
});

async function runProgram({ source, fails, replay, maxBytes, clients }) {
  const events = source.map(({ size }, id) => ({ id, size }));
  async function* produce() {
    for (const [id, { wait }] of source.entries())
      yield wait ? await sleep(wait, events[id]) : events[id];
    if (fails) throw failure;
  }
  const hub = broadcast(produce(), { replay, maxBytes, sizeOf: ({ size }) => size });
  let furthest = 0;

  /** Whether the limits, going by the events that the hub has sent, say that `from` must be kept. */
  function isPromised(from) {
    const { next } = hub.stats().replay;
    expect(next).toBeGreaterThanOrEqual(furthest);
    const bytes = events.slice(from, next).reduce((sum, { size }) => sum + size, 0);
    return from <= next && next - from <= replay && bytes <= (maxBytes ?? Infinity);
  }

  /** Returns the position to go on from. */
  async function connect(from, { pace, leavesAfter, prefetches, options }) {
    const mustServe = isPromised(from);
    const isUnknown = from > hub.stats().replay.next;
    const branch = hub.branch({ ...options, from });
    const seen = [];
    const outcome = await forEach(prefetches ? branch.pipe(prefetch()) : branch, (event) => {
      furthest = Math.max(furthest, event.id + 1);
      if (seen.push(event) === leavesAfter) throw leaving;
      return pace ? sleep(pace) : undefined;
    }).catch((reason) => reason);

    if (isUnknown || (!mustServe && outcome?.code)) {
      expect([outcome?.code, seen]).toEqual(["NOT_REPLAYABLE", []]);
      return hub.stats().replay.first;
    }
    const due = events.slice(from).filter(options.selector ?? (() => true));
    expect(seen).toEqual(due.slice(0, leavesAfter));
    expect(outcome).toBe(due.length >= leavesAfter ? leaving : fails ? failure : undefined);
    return seen.length > 0 ? seen.at(-1).id + 1 : from;
  }

  async function runClient(visits) {
    let position = 0;
    for (const visit of visits) {
      if (visit.wait) await sleep(visit.wait);
      position = await connect(Math.max(position + visit.offset, 0), visit);
    }
  }

  await Promise.all(clients.map(runClient));
  const last = { leavesAfter: Infinity, options: {} };
  await connect(hub.stats().replay.first, last);
  await hub.close();
  expect(hub.stats()).toMatchObject({ branches: [], replay: { first: events.length, bytes: 0 } });
}

test("clients that leave and rejoin see the source from their position, or an error", () =>
  fc.assert(
    fc.asyncProperty(program, async (plan) => void (await onFakeTime(() => runProgram(plan)))),
    { numRuns: cases(2000) },
  ));
