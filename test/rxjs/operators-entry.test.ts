import * as headgate from "headgate/rxjs";
import * as operators from "headgate/rxjs/operators";
import * as rx from "rxjs";
import * as stockOperators from "rxjs/operators";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { asyncIterable, iterable, slow, watch } from "../support/chains.js";

// Node adds these to the namespace of a CommonJS module.
const ADDED_BY_NODE = ["default", "__esModule", "module.exports"];
const stockNames = Object.keys(stockOperators).filter((name) => !ADDED_BY_NODE.includes(name));
const namesakes = stockNames.filter((name) => stockOperators[name] !== rx[name]);

beforeEach(() => void vi.useFakeTimers({ now: 0 }));

test("the names are those of rxjs/operators", () => {
  expect(stockNames.length).toBeGreaterThan(100);
  expect(Object.keys(operators).sort()).toEqual(stockNames.toSorted());
});

test("a name differs from that of headgate/rxjs only where it does in RxJS", () => {
  expect(namesakes).toHaveLength(7);
  expect(stockNames.filter((name) => operators[name] !== headgate[name])).toEqual(namesakes);
});

describe("against RxJS", () => {
  /** Emits a value every `period` ms, and logs its subscription and its teardown. */
  const ticking = (log, name, period, count) =>
    rx.defer(() => {
      log.push([Date.now(), name, "subscribed"]);
      return rx.interval(period).pipe(
        rx.take(count),
        rx.map((n) => `${name}${n}`),
        rx.finalize(() => log.push([Date.now(), name, "closed"])),
      );
    });
  const join = (...values) => values.join("+");
  const shown = (value) =>
    Array.isArray(value) ? value.map(shown) : rx.isObservable(value) ? "Observable" : value;
  const lost = rx.throwError(() => "lost");
  const fail = () => {
    throw "refused";
  };

  // RxJS gives some of these forms no meaning of their own, and reads an array as one input.
  const forms = {
    "no argument": () => [],
    "one input": (b) => [b],
    "two inputs": (b, c) => [b, c],
    "an array of inputs": (b, c) => [[b, c]],
    "an empty array": () => [[]],
    "an array of arrays": () => [[[1, 2], [3]]],
    "two arrays": () => [[1, 2], [3]],
    "a Set and a promise": () => [new Set([1, 3]), Promise.resolve(2)],
    "a failing input": (b) => [lost, b],
    "an invalid input": (b) => [{}, b],
  };
  const withProject = {
    "only a function": () => [join],
    "inputs and a function": (b, c) => [b, c, join],
    "an array and a function": (b, c) => [[b, c], join],
    "a function that throws": (b) => [b, fail],
  };
  const withScheduler = {
    "only a scheduler": () => [rx.asyncScheduler],
    "inputs and a scheduler": (b, c) => [b, [1, 2], c, rx.asyncScheduler],
  };
  const withLimit = {
    "inputs and a limit": (b, c) => [b, c, 2],
    "inputs, a limit and a scheduler": (b, c) => [b, c, 1, rx.asyncScheduler],
  };
  const cases = Object.entries({
    combineLatest: { ...forms, ...withProject },
    concat: { ...forms, ...withScheduler },
    merge: { ...forms, ...withScheduler, ...withLimit },
    onErrorResumeNext: forms,
    race: forms,
    zip: { ...forms, ...withProject },
  }).flatMap(([name, all]) => Object.entries(all).map(([form, args]) => ({ name, form, args })));

  async function record(entry, { name, args }, leaveAt) {
    vi.setSystemTime(0);
    const log = [];
    const [a, b, c] = [ticking(log, "a", 7, 3), ticking(log, "b", 5, 4), ticking(log, "c", 3, 2)];
    const seen = watch(
      a.pipe(
        entry[name](...args(b, c)),
        rx.catchError((reason) => rx.of(`failed: ${reason}`)),
        entry.concatMap((value) => rx.timer(10).pipe(rx.map(() => [Date.now(), shown(value)]))),
      ),
    );
    await vi.advanceTimersByTimeAsync(leaveAt);
    seen.leave();
    return { log, values: seen.values, status: seen.status, timers: vi.getTimerCount() };
  }

  test.each(cases)("$name with $form emits and tears down the same", async (form) => {
    const whole = await record(stockOperators, form, 1000);
    expect(whole.status).toBe("completed");
    expect(await record(operators, form, 1000)).toEqual(whole);
    expect(await record(operators, form, 12)).toEqual(await record(stockOperators, form, 12));
  });

  test("partition splits the same, with the index and thisArg", () => {
    function isEarly(letter, index) {
      return index < this.limit && letter !== "b";
    }
    const [ours, theirs] = [operators, stockOperators].map(({ partition }) =>
      rx
        .of("a", "b", "c", "d")
        .pipe(partition(isEarly, { limit: 3 }))
        .map((half) => watch(half).values.join("")),
    );
    expect(theirs).toEqual(["ac", "bd"]);
    expect(ours).toEqual(theirs);
  });

  test("partition fails both halves when its predicate throws", () => {
    const halves = operators.partition(fail)(rx.of(1));
    expect(halves.map((half) => watch(half).reason)).toEqual(["refused", "refused"]);
  });
});

describe("behind a slow consumer", () => {
  const { combineLatest, concat, merge, onErrorResumeNext, partition, race, zip } = operators;
  const { asyncScheduler, EMPTY, from, NEVER, of, range } = headgate;
  const first = (value) => value;
  const endless = () => range(0, Infinity);
  const chains = {
    "the source of combineLatest": (input) => from(input).pipe(combineLatest(of(0))),
    "an input of combineLatest": (input) => of(0).pipe(combineLatest(input)),
    "a listed input of combineLatest": (input) => of(0).pipe(combineLatest([input], first)),
    "the source of concat": (input) => from(input).pipe(concat(of(0))),
    "an input of concat": (input) => EMPTY.pipe(concat(input)),
    "an input of concat with a scheduler": (input) => EMPTY.pipe(concat(input, asyncScheduler)),
    "the source of merge": (input) => from(input).pipe(merge(NEVER)),
    "an input of merge": (input) => NEVER.pipe(merge(input)),
    "an input of merge with a limit": (input) => EMPTY.pipe(merge(input, 1, asyncScheduler)),
    "the source of onErrorResumeNext": (input) => from(input).pipe(onErrorResumeNext(of(0))),
    "a listed input of onErrorResumeNext": (input) => EMPTY.pipe(onErrorResumeNext([input])),
    "the source of partition's first half": (input) => partition(() => true)(from(input))[0],
    "the source of partition's second half": (input) => partition(() => false)(from(input))[1],
    "the source of race": (input) => from(input).pipe(race(NEVER)),
    "an input of race": (input) => NEVER.pipe(race(input)),
    "a listed input of race": (input) => NEVER.pipe(race([NEVER, input])),
    "the source of zip": (input) => from(input).pipe(zip(endless())),
    "an input of zip": (input) => endless().pipe(zip(input, first)),
  };

  describe.each([
    ["an async iterable", asyncIterable, 10],
    ["an iterable", iterable, 1100],
  ])("%s", (kind, probeOf, mostAhead) => {
    // As in RxJS, a synchronous source ends before the other inputs are subscribed to.
    const waitsForOthers = (name) =>
      kind === "an iterable" && name === "the source of combineLatest";
    const names = Object.keys(chains).filter((name) => !waitsForOthers(name));

    test.each(names)("pauses as %s, and is closed", async (name) => {
      const probe = probeOf();
      const seen = watch(chains[name](probe.input).pipe(slow(10)));
      await vi.advanceTimersByTimeAsync(55);
      expect(seen.values).toHaveLength(5);
      // Each input of zip has a queue of its own, of 1,000 events.
      expect(probe.read).toBeLessThanOrEqual(mostAhead + (name.endsWith("zip") ? 1000 : 0));
      expect(probe.isOpen).toBe(true);

      seen.leave();
      await vi.advanceTimersByTimeAsync(0);
      expect(probe.isOpen).toBe(false);
    });
  });
});
