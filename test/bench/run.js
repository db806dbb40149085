// Usage: npm run bench -- [--write] [--only KEY] [--rounds N] [SUITE...]
import { execFile } from "node:child_process";
import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { parseArgs, promisify } from "node:util";
import { median } from "./measure.js";
import { printResult, writePage } from "./report.js";

const { values, positionals } = parseArgs({
  options: { write: { type: "boolean" }, rounds: { type: "string" }, only: { type: "string" } },
  allowPositionals: true,
});
const known = readdirSync(new URL("suites", import.meta.url)).map((file) => file.slice(0, -3));
const unknown = positionals.filter((suite) => !known.includes(suite));
if (unknown.length > 0) throw new Error(`No suite ${unknown}. There are: ${known.join(", ")}`);

async function measureInOwnProcess(suite, key, contestant) {
  const script = fileURLToPath(new URL("contestant.js", import.meta.url));
  const args = ["--expose-gc", script, suite, key, contestant];
  const { stdout } = await promisify(execFile)(process.execPath, args);
  return JSON.parse(stdout.trim().split("\n").at(-1));
}

/** Contestants take turns in each round, so that a slow spell of the machine hits them alike. */
async function runBenchmark(suite, key, benchmark) {
  const samples = Object.keys(benchmark.contestants).map((name) => [name, []]);
  for (let round = 0; round < Number(values.rounds ?? benchmark.rounds ?? 3); round++) {
    for (const [name, taken] of samples) taken.push(await measureInOwnProcess(suite, key, name));
  }
  const figures = Object.fromEntries(samples.map(([name, taken]) => [name, median(taken)]));
  const targets = (benchmark.targets?.(figures) ?? []).map((target) => ({
    ...target,
    met:
      target.value >= (target.atLeast ?? -Infinity) && target.value <= (target.atMost ?? Infinity),
  }));
  return { ...benchmark, id: `${suite}-${key}`, figures, targets };
}

/** `--only` names one benchmark, or else is a part of the keys of several. */
function chosen(keys) {
  const { only = "" } = values;
  return keys.includes(only) ? [only] : keys.filter((key) => key.includes(only));
}

const results = [];
for (const suite of positionals.length > 0 ? positionals : known) {
  const { default: benchmarks, missing } = await import(`./suites/${suite}.js`);
  if (missing) {
    console.log(`Not run: ${suite} needs ${missing}\n`);
    continue;
  }
  for (const key of chosen(Object.keys(benchmarks))) {
    results.push(await runBenchmark(suite, key, benchmarks[key]));
    printResult(results.at(-1));
  }
}
if (values.write) await writePage(results);
if (results.some(({ targets }) => targets.some(({ met }) => !met))) process.exitCode = 1;
