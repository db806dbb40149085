import { readFileSync, writeFileSync } from "node:fs";
import { cpus, totalmem } from "node:os";
import { format } from "prettier";
import { barChart } from "./chart.js";
import { goal, headlines, show, spread, VERDICTS } from "./results.js";

const PAGE = new URL("../../docs/benchmarks.md", import.meta.url);
/** The section that a run writes. The rest of the page is edited like any other. */
const RESULTS = /(?<=^## Results\n).*?(?=^## )/ms;

function machine() {
  const cores = `${cpus().length} cores of ${cpus()[0].model.trim()}`;
  return `Node ${process.versions.node}, with ${cores} and ${Math.round(totalmem() / 2 ** 30)} GiB of memory`;
}

function summary(results) {
  const rows = results.flatMap((result) =>
    headlines(result).map((target) => ({ ...target, title: result.title })),
  );
  const [met, unproven, missed] = VERDICTS.map(
    (verdict) => rows.filter((row) => row.verdict === verdict).length,
  );
  const table = [
    ["Benchmark", "Figure", "Median", "Spread", "Target", "Result"],
    ["---", "---", "--:", "---", "---", "---"],
    ...rows.map((row) => [
      row.title,
      row.label,
      show(row.value),
      spread(row),
      goal(row),
      row.verdict === "missed" ? "**missed**" : row.verdict,
    ]),
  ];
  return [
    `Every figure comes from one run on ${machine()}. Of ${rows.length} targets, ${met} were met, ${unproven} are unproven and ${missed} were missed.`,
    table.map((cells) => `| ${cells.join(" | ")} |`).join("\n"),
  ].join("\n\n");
}

/** Writes the results of a whole run into docs/benchmarks.md, and draws the page's charts. */
export async function writePage(results) {
  const page = readFileSync(PAGE, "utf8").replace(RESULTS, () => `\n${summary(results)}\n\n`);
  writeFileSync(PAGE, await format(page, { parser: "markdown" }));
  for (const result of results) {
    const chart = `charts/${result.suite}-${result.key}.svg`;
    if (page.includes(`(${chart})`)) writeFileSync(new URL(chart, PAGE), barChart(result, show));
  }
}
