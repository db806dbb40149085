import { median } from "./measure.js";

const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

/** Counts, such as bytes, are exact. Rates and ratios are rounded. */
export const show = (figure) =>
  Number.isInteger(figure) && figure < 100_000
    ? figure.toLocaleString("en")
    : compact.format(figure);

export const goal = ({ atLeast, atMost }) =>
  atLeast === undefined ? `≤ ${show(atMost)}` : `≥ ${show(atLeast)}`;

/** The lowest and highest round, unless they are the same. */
export function spread({ values }) {
  const [lowest, highest] = [show(Math.min(...values)), show(Math.max(...values))];
  return lowest === highest ? "" : `${lowest} – ${highest}`;
}

/** From the best to the worst. */
export const VERDICTS = ["met", "unproven", "missed"];

function verdictOn(values, { atLeast = -Infinity, atMost = Infinity }) {
  const passes = values.filter((value) => value >= atLeast && value <= atMost).length;
  if (passes === values.length) return "met";
  return passes === 0 ? "missed" : "unproven";
}

/**
 * A benchmark with its median figures, and a verdict on each target. A ratio is worked out within
 * each round, because the machine's speed drifts from one round to the next.
 */
export function judge(benchmark, rounds) {
  const figures = Object.fromEntries(
    Object.keys(rounds[0]).map((name) => [name, median(rounds.map((round) => round[name]))]),
  );
  const byRound = rounds.map(benchmark.targets);
  const targets = byRound[0].map((_, index) => {
    const inRounds = byRound.map((targets) => targets[index]);
    const values = inRounds.map(({ value }) => value);
    const middle = inRounds.find(({ value }) => Object.is(value, median(values)));
    return { ...middle, values, verdict: verdictOn(values, middle) };
  });
  return { ...benchmark, figures, targets };
}

/** The share of its allowance that a median takes. */
const strain = ({ value, atLeast, atMost }) =>
  atLeast === undefined ? value / atMost : atLeast / value;

const worstFirst = (a, b) =>
  VERDICTS.indexOf(b.verdict) - VERDICTS.indexOf(a.verdict) || strain(b) - strain(a);

/** The targets that the table shows: the worst of those with the same `row`, or with none. */
export function headlines({ targets }) {
  const rows = [...new Set(targets.map(({ row }) => row))];
  return rows.map((row) => targets.filter((target) => target.row === row).sort(worstFirst)[0]);
}

export function printResult({ title, method, unit, figures, targets }) {
  console.log(`${title} (${unit})\n${method}`);
  for (const [name, figure] of Object.entries(figures)) {
    const isTarget = targets.some(({ label }) => label === name);
    if (!isTarget) console.log(`  ${name.padEnd(65)} ${show(figure)}`);
  }
  for (const target of targets) {
    const { verdict, label, value } = target;
    const cells = [verdict.padEnd(8), label.padEnd(56), show(value).padEnd(7)];
    console.log(`  ${cells.join(" ")} ${spread(target).padEnd(16)} ${goal(target)}`);
  }
  console.log();
}
