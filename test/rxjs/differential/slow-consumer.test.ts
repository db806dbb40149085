// The rule: if a program's sources are synchronous or cannot pause, its one slow step is its last,
// and RxJS never queues more than 1,000 events, then it emits exactly what it emits on RxJS.

import { onWarning } from "headgate";
import * as headgate from "headgate/rxjs";
import * as stock from "rxjs";
import { expect, test } from "vitest";
import { caseCount, firstCases, shortest } from "./cases.js";
import { watchQueueScheduler } from "./queue-crashes.js";
import { gaugeQueues } from "./queue-gauge.js";
import { runSlow, type Trace } from "./run-slow.js";
import { randomSlowProgram, type SlowProgram } from "./slow-programs.js";
import { checkEach } from "./watchdog.js";

const PROGRAMS = caseCount("HEADGATE_PROGRAMS", 15_000);
const QUEUE_LIMIT = 1000;
/** The consumers inside all groups share a head start that is a little shorter. */
const QUEUE_LIMIT_IN_PARTS = 990;
const MISTAKE = /^\d+: throws|(Reference|Type)Error|too many jobs/;
// Copies, because a scope cannot inherit from a module and replace its names.
const [HEADGATE, STOCK] = [{ ...headgate }, { ...stock }];

function* programs(count: number) {
  for (const random of firstCases("slow consumers", count)) yield randomSlowProgram(random);
}

function runOnStock(program: SlowProgram) {
  const { operators, peak } = gaugeQueues();
  const { queueScheduler, hasCrashed } = watchQueueScheduler();
  const limit = program.isSlowInParts ? QUEUE_LIMIT_IN_PARTS : QUEUE_LIMIT;
  const isOver = () => hasCrashed() || peak() > limit;
  const traces = runSlow(program, STOCK, { overrides: { ...operators, queueScheduler }, isOver });
  const overflows = traces.some((trace) => trace.at(-1)?.includes("Maximum call stack"));
  return { traces, peak: peak(), isInRule: !isOver() && !overflows };
}

function runOnHeadgate(program: SlowProgram) {
  const warnings = new Set<string>();
  const remove = onWarning(({ code }) => warnings.add(code));
  const traces = runSlow(program, HEADGATE);
  remove();
  if (program.queuesParts) warnings.delete("EVENTS_LOST");
  return { traces, warnings: [...warnings] };
}

const firstDifference = (a: Trace, b: Trace) =>
  [...a, undefined].findIndex((entry, position) => entry !== b[position]);

const errorOf = (trace: Trace) => trace.at(-1)?.match(/^\d+: (error .*)/)?.[1];

/**
 * Whether `actual` differs only in that a straight chain's error was read late. It then comes when
 * an event in its place would have been started, or earlier if it was read along with other events.
 */
function failsLater(program: SlowProgram, id: number, actual: Trace, expected: Trace): boolean {
  const { isStraight, hasBursts } = program.watchers[id];
  if (!isStraight || !errorOf(expected)) return false;
  const at = firstDifference(actual, runSlow(program, STOCK, { queuesErrors: true })[id]);
  return at < 0 || (hasBursts && at === actual.length - 1 && errorOf(actual) === errorOf(expected));
}

/** Describes the first way in which Headgate breaks the rule. */
function fault(program: SlowProgram, expected: Trace[]): string | undefined {
  const { traces, warnings } = runOnHeadgate(program);
  for (const [id, actual] of traces.entries()) {
    const at = firstDifference(actual, expected[id]);
    if (at < 0 || failsLater(program, id, actual, expected[id])) continue;
    const from = Math.max(at - 1, 0);
    const excerpt = (trace: Trace) =>
      trace
        .slice(from, at + 3)
        .join(" | ")
        .slice(0, 300);
    return [
      `// Watcher ${id}, from signal ${from} on:`,
      `// RxJS:     ${excerpt(expected[id])}`,
      `// Headgate: ${excerpt(actual)}`,
    ].join("\n");
  }
  return warnings.length > 0 ? `// Headgate warns ${warnings.join(", ")}.` : undefined;
}

test("the programs call every operator and creation function of RxJS", () => {
  const others = ["firstValueFrom", "lastValueFrom", "identity", "isObservable", "noop", "pipe"];
  const called = new Set(
    [...programs(2000)].flatMap(({ text }) => text.match(/(?<![.\w])\w+(?=\()/g)),
  );
  const missing = Object.keys(stock).filter(
    (name) => typeof stock[name] === "function" && /^[a-z]/.test(name) && !called.has(name),
  );
  expect(missing.filter((name) => !others.includes(name))).toEqual([]);
});

test.each([
  ["range(0, 1001), concatMap(job((n) => after(1, n)))", 1000],
  ["range(0, 10), map(job((n) => after(1, n))), mergeAll(3)", 7],
  ["range(0, 10), mergeScan((_, n) => after(1, n), 0, 2)", 8],
  ["zip(range(0, 10), pulse)", 10],
  ["range(0, 10), delay(1, clock)", 10],
  ["merge(range(0, 10).pipe(observeOn(clock)), range(0, 5)), concatMap((n) => after(1, n))", 14],
])("the gauge measures the queue of %s", (chain, peak) => {
  const text = `keep(watch(0, ${chain})); run(50);`;
  const watchers = [{ isStraight: false, hasBursts: false }];
  expect(runOnStock({ text, watchers, queuesParts: false }).peak).toBe(peak);
});

test("the gauge does not change what RxJS emits", () => {
  for (const program of programs(Math.min(PROGRAMS / 10, 2000))) {
    const { traces, isInRule } = runOnStock(program);
    if (isInRule) expect(traces, program.text).toEqual(runSlow(program, STOCK));
  }
});

test(
  "a program with a slow last step emits what it emits on RxJS, at the same times",
  () => {
    const reports: string[] = [];
    let skipped = 0;
    checkEach(programs(PROGRAMS), (program) => {
      const { traces, isInRule } = runOnStock(program);
      if (!isInRule) {
        skipped++;
        return;
      }
      // A mistake in a form would fail alike on both sides, and so test nothing.
      for (const trace of traces) expect(trace.at(-1) ?? "", program.text).not.toMatch(MISTAKE);
      const found = fault(program, traces);
      if (found) reports.push(`${program.text}\n${found}`);
    });
    expect(skipped).toBeLessThan(5 + PROGRAMS / 20);
    expect(shortest(reports)).toBe("");
  },
  30_000 + 15 * PROGRAMS,
);
