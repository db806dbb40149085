import * as headgate from "headgate/rxjs";
import * as stock from "rxjs";
import { expect, test } from "vitest";
import { caseCount, firstCases, shortest, silenceWarnings } from "./cases.js";
import { FIXED, randomGraph } from "./graphs.js";
import { type Outcome, runGraph } from "./run-graph.js";

silenceWarnings();

const GRAPHS = caseCount("HEADGATE_GRAPHS", 40);

function difference(actual: Outcome, expected: Outcome, fixed: number): string | undefined {
  if (actual.ending !== expected.ending)
    return `${actual.ending} after ${actual.values.length} values, and on RxJS ${expected.ending}`;
  if (fixed === FIXED.nothing) return undefined;
  if (actual.values.length !== expected.values.length)
    return `has ${actual.values.length} values, and on RxJS ${expected.values.length}`;
  if (fixed === FIXED.count) return undefined;
  const [ours, theirs] = [actual, expected].map(({ values }) =>
    fixed === FIXED.order ? values : values.toSorted((a, b) => a - b),
  );
  const at = ours.findIndex((value, position) => value !== theirs[position]);
  return at < 0 ? undefined : `has ${ours[at]} at ${at}, and on RxJS ${theirs[at]}`;
}

test(
  "a graph of sharing, grouping and joining ends as on RxJS, with the same results",
  () => {
    const reports: string[] = [];
    let compared = 0;
    let skipped = 0;
    for (const random of firstCases("graphs", GRAPHS)) {
      const { program, fixed } = randomGraph(random);
      const expected = runGraph(program, stock);
      // RxJS overflows the stack on a long queue of synchronous inner Observables.
      if (expected.some(({ ending }) => ending !== "completes")) {
        skipped++;
        continue;
      }
      compared++;
      const found = runGraph(program, headgate).flatMap((actual, end) => {
        const text = difference(actual, expected[end], fixed[end]);
        return text ? `// End ${end} ${text}.` : [];
      });
      if (found.length > 0) reports.push([program, ...found].join("\n"));
    }
    expect(shortest(reports)).toBe("");
    expect(skipped).toBeLessThan(compared / 10);
  },
  30_000 + 1000 * GRAPHS,
);
