import { deepStrictEqual } from "node:assert";
import { once } from "node:events";

export const MiB = 2 ** 20;

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

const TURN_MS = 25;
let turnStart = -Infinity;

/** Lets the other contestants run, once this one has had its turn. */
async function takeTurns() {
  if (!process.send || performance.now() - turnStart < TURN_MS) return;
  process.send("paused");
  await once(process, "message");
  turnStart = performance.now();
}

async function medianSeconds(run, check, budget, minRuns) {
  const times = [];
  for (let spent = 0; spent < budget || times.length < minRuns;) {
    await takeTurns();
    const start = performance.now();
    const result = await run();
    times.push(performance.now() - start);
    spent += times.at(-1);
    await check(result);
  }
  return median(times) / 1000;
}

/**
 * Units of work a second: the median run of about `seconds` worth, after a warm-up. Every result
 * must equal `expected`, or pass it if that is a function.
 */
export async function rate(units, run, expected, seconds = 1) {
  const check = typeof expected === "function" ? expected : (got) => deepStrictEqual(got, expected);
  globalThis.gc(); // What the set-up left behind.
  const warmUp = await medianSeconds(run, check, 300 * seconds, 1);
  return units / (await medianSeconds(run, check, 700 * seconds, warmUp > 1 ? 1 : 3));
}

/** The peak resident memory of this process, in MiB, after one run with a checked result. */
export async function peakMemory(run, expected) {
  deepStrictEqual(await run(), expected);
  return process.resourceUsage().maxRSS / 1024;
}

/** A target: `name` is at least `atLeast` times as fast as the fastest of `peers`. */
export function faster(figures, name, peers, atLeast) {
  const peer = [peers].flat().reduce((a, b) => (figures[b] > figures[a] ? b : a));
  return { label: `${name} ÷ ${peer}`, value: figures[name] / figures[peer], atLeast };
}

/** A benchmark of peak memory for each workload, at its size and at ten times that. */
export function flatMemory(title, method, workloads) {
  const contestants = {};
  for (const [name, measure] of Object.entries(workloads)) {
    contestants[name] = () => measure(1);
    contestants[`${name}, 10×`] = () => measure(10);
  }
  const targets = (figures) =>
    Object.keys(workloads).map((name) => ({
      label: `${name}, 10× ÷ 1×`,
      value: figures[`${name}, 10×`] / figures[name],
      atMost: 1.2,
    }));
  return {
    title,
    method,
    unit: "MiB at peak",
    lowerIsBetter: true,
    rounds: 1,
    whyMissed:
      "The peak is that of resident memory, which includes garbage that V8 has not yet collected. A short run can end before that garbage reaches its usual level.",
    contestants,
    targets,
  };
}

export function* count(limit) {
  for (let n = 0; n < limit; n++) yield n;
}
