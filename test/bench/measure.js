import { deepStrictEqual } from "node:assert";
import { once } from "node:events";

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
 * Units of work a second: the median run, after a warm-up. `effort` multiplies the time given to
 * both. Every result must equal `expected`, or pass it if that is a function.
 */
export async function rate(units, run, expected, effort = 1) {
  const check = typeof expected === "function" ? expected : (got) => deepStrictEqual(got, expected);
  globalThis.gc(); // What the set-up left behind.
  const warmUp = await medianSeconds(run, check, 300 * effort, 1);
  return units / (await medianSeconds(run, check, 400 * effort, warmUp > 1 ? 1 : 3));
}

/** A target: `name` is at least `atLeast` times as fast as the fastest of `peers`. */
export function faster(figures, name, peers, atLeast) {
  const peer = [peers].flat().reduce((a, b) => (figures[b] > figures[a] ? b : a));
  return { label: `${name} ÷ ${peer}`, value: figures[name] / figures[peer], atLeast };
}

export function* count(limit) {
  for (let n = 0; n < limit; n++) yield n;
}
