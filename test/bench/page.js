import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { format } from "prettier";
import { barChart } from "./chart.js";
import { CONTENTS } from "./contents.js";
import { goal, hasGoal, show, strain } from "./results.js";

const DOCS = new URL("../../docs/", import.meta.url);
const CHARTS = new URL("charts/", DOCS);

const METHOD = `## Method

\`npm run bench\` measures everything on this page, and exits with status 1 if a target is missed. \`npm run bench -- engine\` runs one suite, and \`npm run bench -- --write\` rewrites this page from a whole run. A whole run needs Debian's \`postgresql-15\` and \`postgresql-15-partman\`, and the [time series](#time-series-size) in \`HEADGATE_CORPUS\`.

Each contestant runs in its own process and does the same work, and every result is checked. A speed is the median of repeated runs, after the first ones have been discarded. The contestants take turns in rounds, and the median round counts. Where a run is short, they also alternate every 25 ms within a round, because a shared machine changes speed within seconds. For that reason, trust a ratio more than the rates behind it. Even so, one process can run at twice the speed of the next on the same work, so a ratio can fall on either side of its target from one run to another.

A _warmed_ process has first run a dozen other jobs over numbers, strings and objects through the same library. V8 can then no longer inline the callbacks, just as in an application, so these are the figures to go by.`;

const table = (rows) => rows.map((cells) => `| ${cells.join(" | ")} |`).join("\n");
const anchorOf = (title) =>
  title
    .toLowerCase()
    .replace(/[^\w -]/g, "")
    .replaceAll(" ", "-");

/** A miss keeps the digits that tell it from its target. */
function measured({ value, met, atLeast, atMost }) {
  const looksMet = !met && show(value) === show(atLeast ?? atMost);
  return looksMet ? value.toPrecision(5) : show(value);
}

const verdict = (target) => [
  target.label,
  measured(target),
  goal(target) + (target.met ? "" : ", **missed**"),
];

function summary(results, machine) {
  const targets = results.flatMap((result) => result.targets).filter(hasGoal);
  const met = targets.filter((target) => target.met).length;
  const rows = results.map(({ title, targets }) => [
    `[${title}](#${anchorOf(title)})`,
    ...verdict(targets.reduce((a, b) => (strain(b) > strain(a) ? b : a))),
  ]);
  return [
    `Every figure here comes from one run on ${machine}. Headgate met ${met} of its ${targets.length} ` +
      "targets. Where a benchmark has several, the table shows the one on which it did worst.",
    table([["Benchmark", "Figure", "Measured", "Target"], ["---", "---", "--:", "---"], ...rows]),
  ];
}

/** One figure needs no chart. */
const hasChart = ({ figures }) => Object.keys(figures).length > 1;

function section(result) {
  const { id, title, method, unit, figures, targets, whyMissed } = result;
  const rows = Object.entries(figures).map(([name, figure]) => [name, show(figure)]);
  return [
    `### ${title}`,
    method,
    hasChart(result) && `![${title}, in ${unit}](charts/${id}.svg)`,
    table([["Contestant", unit], ["---", "--:"], ...rows]),
    targets.length > 1 &&
      table([["Figure", "Measured", "Target"], ["---", "--:", "---"], ...targets.map(verdict)]),
    targets.some(({ met }) => !met) && whyMissed,
  ].filter(Boolean);
}

/** Writes docs/benchmarks.md and its charts afresh. */
export async function writePage(results, machine) {
  rmSync(CHARTS, { recursive: true, force: true });
  mkdirSync(CHARTS);
  for (const result of results.filter(hasChart)) {
    writeFileSync(new URL(`${result.id}.svg`, CHARTS), barChart(result, show));
  }
  const details = Object.entries(CONTENTS).flatMap(([heading, suites]) => [
    `## ${heading}`,
    ...results.filter(({ suite }) => suites.includes(suite)).flatMap(section),
  ]);
  const text = ["# Benchmarks", ...summary(results, machine), METHOD, ...details].join("\n\n");
  writeFileSync(new URL("benchmarks.md", DOCS), await format(text, { parser: "markdown" }));
}
