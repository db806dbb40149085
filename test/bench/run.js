// Usage: npm run bench -- [--write] [--only KEY] [--rounds N] [SUITE...]
import { readdirSync } from "node:fs";
import { parseArgs } from "node:util";
import { median } from "./measure.js";
import { printResult, writePage } from "./report.js";
import { measureRound } from "./turns.js";

const { values, positionals } = parseArgs({
  options: { write: { type: "boolean" }, rounds: { type: "string" }, only: { type: "string" } },
  allowPositionals: true,
});
const known = readdirSync(new URL("suites", import.meta.url)).map((file) => file.slice(0, -3));
const unknown = positionals.filter((suite) => !known.includes(suite));
if (unknown.length > 0) throw new Error(`No suite ${unknown}. There are: ${known.join(", ")}`);

async function runBenchmark(suite, key, benchmark, interleaved) {
  const names = Object.keys(benchmark.contestants);
  const rounds = [];
  while (rounds.length < Number(values.rounds ?? benchmark.rounds ?? 3)) {
    const round = await measureRound(suite, key, names, interleaved);
    rounds.push(benchmark.compare?.(round) ?? round);
  }
  const figures = Object.fromEntries(
    Object.keys(rounds[0]).map((name) => [name, median(rounds.map((round) => round[name]))]),
  );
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
  const { default: benchmarks, missing, interleaved } = await import(`./suites/${suite}.js`);
  if (missing) {
    console.log(`Not run: ${suite} needs ${missing}\n`);
    continue;
  }
  for (const key of chosen(Object.keys(benchmarks))) {
    results.push(await runBenchmark(suite, key, benchmarks[key], interleaved));
    printResult(results.at(-1));
  }
}
if (values.write) await writePage(results);
if (results.some(({ targets }) => targets.some(({ met }) => !met))) process.exitCode = 1;
