import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { format } from "prettier";
import { barChart } from "./chart.js";
import { CONTENTS, SUITES } from "./contents.js";
import { goal, show, strain } from "./results.js";

const DOCS = new URL("../../docs/", import.meta.url);
const PAGE = new URL("benchmarks.md", DOCS);
const CHARTS = new URL("charts/", DOCS);

const METHOD = `## Method

\`npm run bench\` measures everything on this page, and exits with status 1 if a target is missed. \`npm run bench -- engine\` runs one suite, and \`npm run bench -- --write\` rewrites this page from a whole run. \`npm run bench -- --write engine\` measures one whole suite again, and rewrites only its part. A whole run needs Debian's \`postgresql-15\` and \`postgresql-15-partman\`, and the [time series](#time-series-size) in \`HEADGATE_CORPUS\`.

Each contestant runs in its own process and does the same work, and every result is checked. A speed is the median of repeated runs, after the first ones have been discarded. The contestants take turns in rounds, and the median round counts. Where a run is short, they also alternate every 25 ms within a round, because a shared machine changes speed within seconds. For that reason, trust a ratio more than the rates behind it. Even so, one process can run at twice the speed of the next on the same work, so a ratio can fall on either side of its target from one run to another.

A _warmed_ process has first run a dozen other jobs over numbers, strings and objects through the same library. V8 can then no longer inline the callbacks, just as in an application, so these are the figures to go by.`;

const MISSED = ", **missed**";

const table = (rows) => rows.map((cells) => `| ${cells.join(" | ")} |`).join("\n");
const anchorOf = (title) =>
  title
    .toLowerCase()
    .replace(/[^\w -]/g, "")
    .replaceAll(" ", "-");

const linkTo = (title) => `[${title}](#${anchorOf(title)})`;

/** The cells of each row of the first table in `text` that starts with the column `heading`. */
function rowsOf(text, heading) {
  const found = text.split("\n\n").find((block) => block.startsWith(`| ${heading} `)) ?? "";
  const cells = (row) =>
    row
      .split("|")
      .slice(1, -1)
      .map((cell) => cell.trim());
  return found.trim().split("\n").slice(2).map(cells);
}

/** A miss keeps the digits that tell it from its target. */
function measured({ value, met, atLeast, atMost }) {
  const looksMet = !met && show(value) === show(atLeast ?? atMost);
  return looksMet ? value.toPrecision(5) : show(value);
}

const verdict = (target) => [
  target.label,
  measured(target),
  goal(target) + (target.met ? "" : MISSED),
];

const ONE_RUN = /^Every figure here comes from one run on (.+?)\. Headgate met/m;
const EACH_RUN = /^- One run, on (.+), measured (`.+`)\.$/gm;

/** Says where the figures come from, in words that `runsOn` reads back. */
function provenance(runs, score) {
  if (runs.length === 1) {
    return [`Every figure here comes from one run on ${runs[0].machine}. ${score}`];
  }
  const list = new Intl.ListFormat("en-GB");
  const line = ({ machine, suites }) =>
    `- One run, on ${machine}, measured ${list.format(suites.map((suite) => `\`${suite}\``))}.`;
  return [
    `The figures here come from ${runs.length} runs of whole suites, each on the code of its time. The latest is last.`,
    runs.map(line).join("\n"),
    score,
  ];
}

function runsOn(page) {
  const machine = ONE_RUN.exec(page)?.[1];
  if (machine) return [{ machine, suites: SUITES }];
  return [...page.matchAll(EACH_RUN)].map(([, machine, suites]) => ({
    machine,
    suites: suites.match(/(?<=`)[\w-]+(?=`)/g),
  }));
}

function summary(parts, runs) {
  const goals = parts.flatMap((part) => part.goals).filter((goal) => goal !== "none");
  const met = goals.filter((goal) => !goal.endsWith(MISSED)).length;
  const score =
    `Headgate met ${met} of its ${goals.length} targets. ` +
    "Where a benchmark has several, the table shows the one on which it did worst.";
  const rows = parts.map((part) => part.row);
  return [
    ...provenance(runs, score),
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

/** What the page says of one benchmark: its row in the summary, its goals and its section. */
function partOf(result) {
  const { suite, title, targets } = result;
  const worst = targets.reduce((a, b) => (strain(b) > strain(a) ? b : a));
  return {
    suite,
    row: [linkTo(title), ...verdict(worst)],
    goals: targets.map((target) => verdict(target).at(-1)),
    text: section(result).join("\n\n"),
  };
}

/**
 * The parts of `suites` as they stand on the page, and the runs that measured them. They are kept as
 * text, because ratios worked out again from the rounded figures would not be the measured ones.
 */
export async function keptParts(suites) {
  if (suites.length === 0) return { parts: [], runs: [] };
  const page = readFileSync(PAGE, "utf8");
  const runs = runsOn(page)
    .map((run) => ({ ...run, suites: run.suites.filter((suite) => suites.includes(suite)) }))
    .filter((run) => run.suites.length > 0);
  const rows = rowsOf(page, "Benchmark");
  const sections = page.split(/^(?=#{2,3} )/m);
  const parts = [];
  for (const suite of suites) {
    const { default: benchmarks } = await import(`./suites/${suite}.js`);
    for (const { title } of Object.values(benchmarks)) {
      const row = rows.find(([link]) => link === linkTo(title));
      const text = sections.find((section) => section.startsWith(`### ${title}\n`));
      if (!row || !text || !runs.some((run) => run.suites.includes(suite))) {
        throw new Error(`The page has no record of "${title}", so measure ${suite} too.`);
      }
      const targets = rowsOf(text, "Figure");
      const goals = (targets.length > 0 ? targets : [row]).map((cells) => cells.at(-1));
      parts.push({ suite, row, goals, text });
    }
  }
  return { parts, runs };
}

/** Writes docs/benchmarks.md and its charts from the `results` of `run`, and what is `kept`. */
export async function writePage(results, run, kept) {
  const all = [...kept.parts, ...results.map(partOf)];
  const partsOf = (suites) => suites.flatMap((suite) => all.filter((part) => part.suite === suite));
  const details = Object.entries(CONTENTS).flatMap(([heading, suites]) => [
    `## ${heading}`,
    ...partsOf(suites).map((part) => part.text),
  ]);
  const top = summary(partsOf(SUITES), [...kept.runs, run]);
  const text = ["# Benchmarks", ...top, METHOD, ...details].join("\n\n");
  writeFileSync(PAGE, await format(text, { parser: "markdown" }));

  mkdirSync(CHARTS, { recursive: true });
  for (const result of results.filter(hasChart)) {
    writeFileSync(new URL(`${result.id}.svg`, CHARTS), barChart(result, show));
  }
  for (const chart of readdirSync(CHARTS)) {
    if (!text.includes(`(charts/${chart})`)) rmSync(new URL(chart, CHARTS));
  }
}
