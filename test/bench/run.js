// Usage: npm run bench -- [--only KEY] [--chains REGEXP] [--rounds N] [SUITE...]
//        npm run bench -- --write   measures everything, and writes it into docs/benchmarks.md
import { deepStrictEqual } from "node:assert";
import { readdirSync } from "node:fs";
import { parseArgs } from "node:util";
import { writePage } from "./page.js";
import { judge, printResult } from "./results.js";
import { measureRound } from "./turns.js";

/** In the order of the table. */
const SUITES = [
  ...["fetch", "engine", "rxjs", "meter", "soak", "bundle"],
  ...["node-streams", "sse", "json", "respond", "remote"],
  ...["flow", "threads", "pipeline", "file-queue", "pgmq"],
  ...["gorilla", "archive", "zlib"],
];
const ROUNDS = 5;

const { values: options, positionals } = parseArgs({
  options: {
    write: { type: "boolean" },
    rounds: { type: "string" },
    only: { type: "string" },
    chains: { type: "string" },
  },
  allowPositionals: true,
});

const files = readdirSync(new URL("suites", import.meta.url)).map((file) => file.slice(0, -3));
deepStrictEqual(SUITES.toSorted(), files.toSorted(), "SUITES must list every suite");
const unknown = positionals.filter((suite) => !SUITES.includes(suite));
if (unknown.length > 0) throw new Error(`No suite ${unknown}. There are: ${SUITES.join(", ")}`);
if (options.write && (positionals.length > 0 || Object.keys(options).length > 1)) {
  throw new Error("The page comes from one whole run, so --write takes nothing else.");
}
if (options.rounds !== undefined && !/^[1-9]\d*$/.test(options.rounds)) {
  throw new Error(`--rounds must be a positive integer, not "${options.rounds}".`);
}
// The contestants' processes inherit this.
process.env.HEADGATE_BENCH_CHAINS = options.chains ?? "";

/** `--only` names one benchmark, or else is a part of the keys of several. */
function chosen(keys) {
  const { only = "" } = options;
  return keys.includes(only) ? [only] : keys.filter((key) => key.includes(only));
}

async function loadBenchmarks(suite) {
  const { default: benchmarks, missing, interleaved } = await import(`./suites/${suite}.js`);
  if (missing && options.write) throw new Error(`The ${suite} suite needs ${missing}.`);
  if (missing) {
    console.log(`Not run: ${suite} needs ${missing}\n`);
    return [];
  }
  const { chains = "" } = options;
  const matches = (key) => !chains || benchmarks[key].chains?.some((name) => name.match(chains));
  return chosen(Object.keys(benchmarks))
    .filter(matches)
    .map((key) => ({ ...benchmarks[key], suite, key, interleaved }));
}

async function measure({ suite, key, contestants, rounds: usual = ROUNDS, combine, interleaved }) {
  const rounds = [];
  while (rounds.length < Number(options.rounds ?? usual)) {
    const round = await measureRound(suite, key, Object.keys(contestants), interleaved);
    rounds.push(combine?.(round) ?? round);
  }
  return rounds;
}

const benchmarks = [];
for (const suite of positionals.length > 0 ? new Set(positionals) : SUITES) {
  benchmarks.push(...(await loadBenchmarks(suite)));
}
if (benchmarks.length === 0) throw new Error("No benchmark that can run here matches.");

const results = [];
for (const benchmark of benchmarks) {
  results.push(judge(benchmark, await measure(benchmark)));
  printResult(results.at(-1));
}

if (options.write) await writePage(results);
const targets = results.flatMap((result) => result.targets);
if (targets.some(({ verdict }) => verdict === "missed")) process.exitCode = 1;
