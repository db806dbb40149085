import { flatMap, map, prefetch, Source, stage, tap } from "headgate";
import { conformance } from "headgate/testing";
import { describe, expect, test } from "vitest";
import { giveBack } from "../../src/core/buffers/lender.js";
import { COMPLETED, failure } from "../../src/core/protocol/contract.js";
import { operate } from "../../src/operators/operate.js";
import { faults } from "./support.js";

const NEW_CASES = /mid-chunk|^workers/;
const OTHER_CASES = /^(?!.*mid-chunk|workers)/;

const pipe =
  (...operators) =>
  (source) =>
    source.pipe(...operators);

/** A subject whose operator is made from a callback that doubles. */
const doubling = (create, { withCallback = true } = {}) => ({
  operator: () => create((n) => n * 2),
  withCallback: withCallback ? (see) => create((n) => (see(n), n * 2)) : undefined,
  expected: (inputs) => inputs.map((n) => n * 2),
});

const rawMap = (project) =>
  operate((outlet) => ({ receive: (events) => outlet.emit(events.map(project)) }));

/** A `map` on the bare protocol. `onThrow` gets what it had made of the chunk. */
const bareMap = (onThrow) => (project) => (source) =>
  new Source((down) => {
    const up = source.connect({
      next(events) {
        const made = [];
        try {
          for (const event of events) made.push(project(event));
        } catch (reason) {
          return onThrow(reason, made, down, up);
        }
        down.next(made);
      },
      error: (reason) => down.error(reason),
      complete: () => down.complete(),
    });
    return up;
  });

function rethrow(reason) {
  throw reason;
}

function deliverFirst(reason, made, down) {
  if (made.length > 0) down.next(made);
  throw reason;
}

describe("a callback that throws in mid-chunk", () => {
  const lost = /Guarantee 2.*callback threw in mid-chunk, 0 of the 1 events before the error came/;

  test.each([
    ["a relay, with no option", doubling(rawMap, { withCallback: false }), lost],
    ["a relay", doubling(rawMap), lost],
    ["a bare operator", doubling(bareMap(rethrow)), lost],
    [
      "one that wraps the error",
      doubling(bareMap((cause, ...rest) => deliverFirst(new Error("No", { cause }), ...rest))),
      /Guarantee 5.*not its callback's/,
    ],
  ])("fails %s", async (_, subject, message) => {
    expect(await faults({ ...subject, timeout: 50 }, NEW_CASES)).toEqual([
      expect.stringMatching(message),
    ]);
    expect(await faults(subject, OTHER_CASES)).toEqual([]);
  });

  test("fails an operator that swallows the error and stalls", async () => {
    const stalling = bareMap((reason, _made, _down, up) => up.cancel(reason));
    expect(await faults({ ...doubling(stalling), timeout: 50 }, NEW_CASES)).toEqual([
      expect.stringMatching("it stalled after its callback threw"),
    ]);
  });

  test("fails a withCallback that never calls see", async () => {
    const operator = () => tap(() => {});
    expect(String(await faults({ operator, withCallback: operator }, NEW_CASES))).toMatch(
      /withCallback.*caused no call/,
    );
  });

  const inStage = (project) => stage({ handle: (n) => [project(n)] });
  const unordered = (project) =>
    flatMap((n) => [project(n)].values(), { concurrency: 20, ordered: false });
  const inTimer = (project) =>
    stage({ handle: (n) => new Promise((resolve) => setTimeout(() => resolve([project(n)]))) });
  test.each([
    ["map", doubling(map)],
    ["a stage", doubling(inStage)],
    ["a bare operator that delivers first", doubling(bareMap(deliverFirst))],
    ["a relay with dropsOnError", { ...doubling(rawMap), dropsOnError: true }],
    ["map, with no option", doubling(map, { withCallback: false })],
    ["a bare operator that cannot throw", doubling(bareMap(rethrow), { withCallback: false })],
    ["a stage that uses its event in a timer", doubling(inTimer, { withCallback: false })],
    ["a flatMap whose error overtakes", doubling(unordered, { withCallback: false })],
  ])("passes %s", async (_, subject) => {
    expect(await faults(subject, NEW_CASES)).toEqual([]);
  });

  test("passes a tap that starts async work and does not wait for it", async () => {
    const log = async (n) => `${n}`;
    expect(await faults({ operator: () => tap((n) => void log(n)) }, NEW_CASES)).toEqual([]);
  });

  test("passes a tap that uses its event later", async () => {
    const used = new Set();
    const operator = () => tap((n) => void setTimeout(() => used.add(n * 2)));
    expect(await faults({ operator }, NEW_CASES)).toEqual([]);
    expect(used.size).toBe(12);
  });
});

describe("a worker of distribute", () => {
  /** A `skip(2)` written as a relay, with or without what a worker needs. */
  const skipping = ({ lends = true, limits = true, repeats = false }) => ({
    operator: () =>
      operate((outlet) => {
        let left = 2;
        let first;
        return {
          receive(events, lender) {
            const dropped = Math.min(left, events.length);
            left -= dropped;
            first ??= lender && { lender, events: events.slice(0, 3) };
            outlet.emit(events.slice(dropped), lends ? lender : undefined);
          },
          maxEvents: () => (limits ? 2 + outlet.maxEvents : Infinity),
          cleanUp: () => repeats && first?.lender.takeBack(first.events),
        };
      }),
    expected: (inputs) => inputs.slice(2),
    limitsJobs: true,
  });

  /** A `takeWhile(n < 7)` that returns the rest of its chunk after the endings in `returnsOn`. */
  function takingWhile(...returnsOn) {
    const create = (see) =>
      operate((outlet) => ({
        receive(events, lender) {
          let count = 0;
          let ending = COMPLETED;
          try {
            while (count < events.length && (see(events[count]), events[count] < 7)) count++;
          } catch (reason) {
            ending = failure(reason);
          }
          if (count === events.length) return outlet.emit(events);
          outlet.end(ending, events.slice(0, count));
          if (returnsOn.includes(ending.failed ? "throw" : "end"))
            giveBack(lender, events, count + 1);
        },
      }));
    const expected = (inputs) => inputs.slice(0, 7);
    return { operator: () => create(() => {}), withCallback: create, expected, endsEarly: true };
  }

  const lendingResults = (project) =>
    operate((outlet) => ({
      receive: (events, lender) => outlet.emit(events.map(project), lender),
    }));

  test.each([
    ["drops the lender", skipping({ lends: false }), /consumer left, 37 jobs .* did not go back/],
    ["drops maxEvents", skipping({ limits: false }), /maxEvents.*started 40 jobs where 5 would do/],
    ["keeps the rest when it ends", takingWhile("throw"), /it ended, 32 jobs .* did not go back/],
    ["keeps the rest when it throws", takingWhile("end"), /threw, 37 jobs .* did not go back/],
    ["returns jobs that it has used", skipping({ repeats: true }), /gave back job/],
    [
      "lends its own results",
      doubling(lendingResults, { withCallback: false }),
      /gave back jobs that were changed/,
    ],
  ])("fails if it %s", async (_, subject, message) => {
    expect(await faults({ ...subject, returnsJobs: true }, /^workers/)).toEqual([
      expect.stringMatching(message),
    ]);
    expect(await faults(subject, OTHER_CASES)).toEqual([]);
  });

  const passingOn = (source) => new Source((down) => source.connect(down));
  test.each([
    ["a whole skip", skipping({})],
    ["a whole takeWhile", takingWhile("throw", "end")],
    ["a stage", doubling((project) => stage({ handle: (n) => [project(n)] }))],
    [
      "a composition",
      { ...doubling((project) => pipe(prefetch(), map(project))), readAhead: 1000 },
    ],
    ["a bare operator that passes its subscriber on", { operator: () => passingOn }],
  ])("passes if it is %s", async (_, subject) => {
    expect(await faults({ ...subject, returnsJobs: true }, NEW_CASES)).toEqual([]);
  });

  test("is not asked of an operator that does not promise it", () => {
    const names = conformance(doubling(bareMap(deliverFirst))).map(({ name }) => name);
    expect(names.filter((name) => name.startsWith("workers"))).toEqual([]);
  });
});

test.each(["withCallback", "accepts", "advanceTime", "returnsJobs", "limitsJobs"])(
  "refuses a bad %s",
  (name) => expect(() => conformance({ operator: prefetch, [name]: 1 })).toThrow(`${name} must be`),
);
