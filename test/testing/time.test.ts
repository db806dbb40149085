import { batch, defer, prefetch, rateLimit, Source, stage } from "headgate";
import { checkScript } from "headgate/testing";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { advanceTime, describeConformance } from "../support/conformance.js";
import { sleep } from "../support/time.js";
import { faults } from "./support.js";

/** A debounce on the bare protocol, which reads one event at a time while there is demand. */
const debounce = (wait, mistake?) => (source) =>
  new Source((down) => {
    let [demand, owed, isBusy, isOver] = [0, false, false, false];
    let due = [];
    let latest, timer, end;
    const stop = () => ((isOver = true), clearTimeout(timer));
    const step = () => {
      if (due.length > 0 && (demand > 0 || mistake === "ignores demand")) {
        demand--;
        down.next([due.shift()]);
      } else if (end && due.length === 0) {
        stop();
        end();
      } else if (!end && !owed && (demand > 0 || mistake === "reads on")) {
        owed = true;
        up.request(1);
      } else return false;
      return true;
    };
    const work = () => {
      if (isBusy) return;
      isBusy = true;
      try {
        while (!isOver && step());
      } catch (reason) {
        abort(reason);
      }
      isBusy = false;
    };
    const abort = (reason) => {
      if (isOver) return;
      [due, end] = [[], () => down.error(reason)];
      clearTimeout(timer);
      void up.cancel(reason);
      queueMicrotask(work);
    };
    const release = () => {
      if (latest && (demand > 0 || mistake !== "drops without demand")) due.push(...latest);
      latest = undefined;
    };
    const finish = (signal) => {
      if (mistake !== "does not flush") release();
      end = signal;
      work();
    };
    const up = source.connect({
      next(events) {
        [owed, latest] = [false, events];
        clearTimeout(timer);
        if (mistake !== "has no timer") timer = setTimeout(() => (release(), work()), wait);
        if (mistake === "leaves a timer" && events[0] === 0) setInterval(() => {}, wait);
        work();
      },
      error: (reason) => finish(() => down.error(reason)),
      complete: () => finish(() => down.complete()),
    });
    return {
      request(count) {
        if (!(count > 0)) return abort(new RangeError("A request must be positive"));
        demand += count;
        work();
      },
      cancel: (reason) => (stop(), up.cancel(reason)),
    };
  });

const keepsLast = (outputs, inputs) =>
  outputs.at(-1) === inputs.at(-1) && outputs.every((n, i) => i === 0 || n > outputs[i - 1]);

const debouncing = (mistake?) => ({
  operator: () => debounce(60_000, mistake),
  accepts: keepsLast,
  readAhead: 1,
  timeout: 100_000,
  advanceTime,
});

describeConformance("a bare debounce", debouncing());

describeConformance("a stage that delays", {
  operator: () => stage({ handle: async (event) => [await sleep(1000, event)] }),
  advanceTime,
  volume: 20,
});

describe("on fake time", () => {
  beforeEach(() => void vi.useFakeTimers());

  test.each([
    ["ignores demand", /^time/, /Rule 1.1/],
    ["reads on", /^time/, /Guarantee 1/],
    ["has no timer", /^time/, /Guarantee 3.*accepts refuses its 0 events for 1 inputs/],
    ["drops without demand", /^time/, /Guarantee 2.*it ended, and accepts refuses/],
    ["does not flush", /^1.2/, /Guarantee 2.*it ended, and accepts refuses/],
    ["does not flush", /large strings/, /with large strings, accepts refuses/],
    ["leaves a timer", /^1.2/, /a timer of 60000 ms is still running/],
  ])("fails a debounce that %s", async (mistake, only, message) => {
    expect(await faults(debouncing(mistake), only)).toContainEqual(expect.stringMatching(message));
  });

  test("gives up on an operator that waits for longer than timeout", async () => {
    const subject = { operator: () => rateLimit({ limit: 1, interval: 60_000 }), advanceTime };
    expect(String(await faults(subject, /^3.8/))).toMatch("Guarantee 3");
    expect(await faults({ ...subject, timeout: 61_000 }, /^3.8/)).toEqual([]);
  });

  test("moves the clock until an endless source is read", async () => {
    const raise = () => {
      throw new Error("late");
    };
    const operator = () => () => defer(() => sleep(1000).then(raise));
    expect(await faults({ operator: prefetch, advanceTime }, /event loop/)).toEqual([]);
    expect(String(await faults({ operator, advanceTime }, /event loop/))).toMatch("Error: late");
  });
});

describe("an advance step", () => {
  async function batchesAfter(ms, subject) {
    let batches;
    const accepts = (outputs) => ((batches = outputs), true);
    await checkScript({ accepts, readAhead: 10, holdsEvents: true, ...subject }, [
      { type: "request", count: 5 },
      { type: "emit", count: 1 },
      { type: "advance", ms },
      { type: "emit", count: 1 },
    ]);
    return batches;
  }

  test("moves fake time by its ms", async () => {
    vi.useFakeTimers();
    const subject = { operator: () => batch({ size: 10, timeout: 1000 }), advanceTime };
    expect(await batchesAfter(999, subject)).toEqual([[0, 1]]);
    expect(await batchesAfter(1000, subject)).toEqual([[0], [1]]);
  });

  test("waits on real time without advanceTime", async () => {
    const operator = () => batch({ size: 10, timeout: 1 });
    expect(await batchesAfter(5, { operator })).toEqual([[0], [1]]);
  });

  test("needs its ms", () =>
    expect(checkScript({ operator: prefetch }, [{ type: "advance" }])).rejects.toThrow("step.ms"));
});
