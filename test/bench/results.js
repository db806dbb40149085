const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

/** Counts, such as bytes, are exact. Rates and ratios are rounded. */
export const show = (figure) =>
  Number.isInteger(figure) && figure < 100_000
    ? figure.toLocaleString("en")
    : compact.format(figure);

export function goal({ atLeast, atMost }) {
  if (atLeast !== undefined) return `at least ${show(atLeast)}`;
  return atMost === undefined ? "none" : `at most ${show(atMost)}`;
}

/** The share of its allowance that a figure takes: it has missed its target when that is over 1. */
export const strain = ({ value, atLeast, atMost }) =>
  atLeast === undefined ? value / (atMost ?? Infinity) : atLeast / value;

/** A benchmark with its figures, and with each of its targets marked as met or not. */
export function judge(benchmark, figures) {
  const targets = benchmark.targets(figures);
  return {
    ...benchmark,
    figures,
    targets: targets.map((target) => ({ ...target, met: strain(target) <= 1 })),
  };
}

export function printResult({ title, unit, figures, targets }) {
  console.log(`${title} (${unit})`);
  for (const [name, figure] of Object.entries(figures)) {
    console.log(`  ${name.padEnd(44)} ${show(figure)}`);
  }
  for (const target of targets) {
    const verdict = `${target.met ? "met   " : "MISSED"} ${target.label}`;
    console.log(`  ${verdict.padEnd(44)} ${show(target.value)} (${goal(target)})`);
  }
  console.log();
}
