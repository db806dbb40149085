// Usage: npm run bench -- [--only KEY] [--chains REGEXP] [--rounds N] [SUITE...]
//        npm run bench -- --write [SUITE...]   measures, and writes that part of docs/benchmarks.md
//        npm run bench -- --reword             writes the same part again from the same figures
import { deepStrictEqual } from "node:assert";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { cpus, totalmem } from "node:os";
import { parseArgs } from "node:util";
import { SUITES } from "./contents.js";
import { median } from "./measure.js";
import { keptParts, writePage } from "./page.js";
import { judge, printResult } from "./results.js";
import { measureRound } from "./turns.js";

const CACHE = new URL("../../.cache/", import.meta.url);
const LAST_RUN = new URL("benchmark-run.json", CACHE);

const { values: options, positionals } = parseArgs({
  options: {
    write: { type: "boolean" },
    reword: { type: "boolean" },
    rounds: { type: "string" },
    only: { type: "string" },
    chains: { type: "string" },
  },
  allowPositionals: true,
});

const files = readdirSync(new URL("suites", import.meta.url)).map((file) => file.slice(0, -3));
deepStrictEqual(SUITES.toSorted(), files.toSorted(), "contents.js must list every suite");
const unknown = positionals.filter((suite) => !SUITES.includes(suite));
if (unknown.length > 0) throw new Error(`No suite ${unknown}. There are: ${SUITES.join(", ")}`);

const writesPage = options.write || options.reword;
if (writesPage && (options.only || options.chains || options.rounds)) {
  throw new Error("The page comes from whole suites, so it takes no --only, --chains or --rounds.");
}
if (options.reword && (options.write || positionals.length > 0)) {
  throw new Error("--reword repeats the last --write, so it takes nothing else.");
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
  if (missing && !options.reword) {
    console.log(`Not run: ${suite} needs ${missing}\n`);
    return [];
  }
  const { chains = "" } = options;
  const matches = (key) => !chains || benchmarks[key].chains?.some((name) => name.match(chains));
  return chosen(Object.keys(benchmarks))
    .filter(matches)
    .map((key) => ({
      ...benchmarks[key],
      id: `${suite}-${key}`,
      suite,
      key,
      interleaved,
    }));
}

async function measure({ suite, key, contestants, rounds: usualRounds = 3, compare, interleaved }) {
  const rounds = [];
  while (rounds.length < Number(options.rounds ?? usualRounds)) {
    const round = await measureRound(suite, key, Object.keys(contestants), interleaved);
    rounds.push(compare?.(round) ?? round);
  }
  return Object.fromEntries(
    Object.keys(rounds[0]).map((name) => [name, median(rounds.map((round) => round[name]))]),
  );
}

function describeMachine() {
  const cores = `${cpus().length} cores of ${cpus()[0].model.trim()}`;
  return `Node ${process.versions.node}, with ${cores} and ${Math.round(totalmem() / 2 ** 30)} GiB of memory`;
}

const run = options.reword
  ? JSON.parse(readFileSync(LAST_RUN, "utf8"))
  : {
      machine: describeMachine(),
      suites: positionals.length > 0 ? [...new Set(positionals)] : SUITES,
      figures: {},
    };

const benchmarks = [];
for (const suite of run.suites) benchmarks.push(...(await loadBenchmarks(suite)));
if (options.chains && benchmarks.length === 0) throw new Error(`No chain ${options.chains}.`);
// Read first, so that a page that lacks a part fails before anything is measured.
const kept = writesPage && (await keptParts(SUITES.filter((suite) => !run.suites.includes(suite))));

const results = [];
for (const benchmark of benchmarks) {
  if (!options.reword) run.figures[benchmark.id] = await measure(benchmark);
  results.push(judge(benchmark, run.figures[benchmark.id]));
  printResult(results.at(-1));
}

if (options.write) {
  mkdirSync(CACHE, { recursive: true });
  writeFileSync(LAST_RUN, JSON.stringify(run, null, 2));
}
if (writesPage) await writePage(results, run, kept);
if (results.some(({ targets }) => targets.some(({ met }) => !met))) process.exitCode = 1;
