import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { cpus, totalmem } from "node:os";
import { format } from "prettier";
import { barChart } from "./chart.js";

const DOCS = new URL("../../docs/", import.meta.url);
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

/** Counts, such as bytes, are exact. Rates are rounded. */
const show = (figure) =>
  Number.isInteger(figure) && figure < 100_000
    ? figure.toLocaleString("en")
    : compact.format(figure);

function goal({ atLeast, atMost }) {
  if (atLeast === undefined && atMost === undefined) return "none";
  return atLeast === undefined ? `at most ${atMost}` : `at least ${atLeast}`;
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

function section({ id, title, method, unit, figures, targets }) {
  const rows = (cells) => cells.map((row) => `| ${row.join(" | ")} |`).join("\n");
  const measured = Object.entries(figures).map(([name, figure]) => [name, show(figure)]);
  const verdicts = targets.map((target) => [
    target.label,
    show(target.value),
    goal(target) + (target.met ? "" : ", **missed**"),
  ]);
  const machine = `${cpus().length} cores of ${cpus()[0].model.trim()}, ${Math.round(totalmem() / 2 ** 30)} GiB`;
  return [
    `<!-- ${id} -->`,
    `## ${title}`,
    method,
    `![${title}, in ${unit}](charts/${id}.svg)`,
    rows([["Contestant", unit], ["---", "--:"], ...measured]),
    targets.length > 0 &&
      rows([["Figure", "Measured", "Target"], ["---", "--:", "---"], ...verdicts]),
    `\`npm run bench -- ${id.slice(0, id.lastIndexOf("-"))}\` on Node ${process.versions.node}, ${machine}.\n\n`,
  ]
    .filter(Boolean)
    .join("\n\n");
}

/** Replaces the sections of docs/benchmarks.md that were measured, and their charts. */
export async function writePage(results) {
  const page = new URL("benchmarks.md", DOCS);
  const sections = readFileSync(page, "utf8").split(/^(?=<!-- )/m);
  mkdirSync(new URL("charts", DOCS), { recursive: true });
  for (const result of results) {
    const at = sections.findIndex((text) => text.startsWith(`<!-- ${result.id} -->`));
    sections[at < 0 ? sections.length : at] = section(result);
    writeFileSync(new URL(`charts/${result.id}.svg`, DOCS), barChart(result, compact.format));
  }
  writeFileSync(page, await format(sections.join("\n"), { parser: "markdown" }));
}
