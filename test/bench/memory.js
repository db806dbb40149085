import { deepStrictEqual, strictEqual } from "node:assert";

export const MiB = 2 ** 20;
const SAMPLES = 8;

/** The MiB that objects and buffers still hold once the garbage has gone. */
export function liveHeap() {
  // A buffer is freed in the background, which the second collection waits for.
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / MiB;
}

/**
 * The peak resident memory and the largest live heap of one run, in MiB. `run` reports its progress
 * towards `length` as it goes, because a stream that has ended has let go of what it leaked. The
 * samples are all in the last quarter, so that their collections hardly lower the peak.
 */
export async function memoryOf(length, run, expected) {
  const samples = [];
  const nextSample = () => length * (0.75 + (0.25 * (samples.length + 1)) / SAMPLES);
  let done = 0;
  function advance(by = 1) {
    done += by;
    while (done >= nextSample()) samples.push(liveHeap());
  }
  deepStrictEqual(await run(advance), expected);
  strictEqual(samples.length, SAMPLES, "The run did not report all of its progress.");
  return { peak: process.resourceUsage().maxRSS / 1024, "live heap": Math.max(...samples) };
}

/** The memory of a run on a generator of `length` numbers. */
export function memoryOnNumbers(length, run, expected) {
  function* numbers(advance) {
    for (let n = 0; n < length; n++) {
      advance();
      yield n;
    }
  }
  return memoryOf(length, (advance) => run(numbers(advance)), expected);
}

/** Turns each contestant's `{ peak, "live heap" }` into two figures. */
export const byMeasure = (round) =>
  Object.fromEntries(
    Object.entries(round).flatMap(([name, measures]) =>
      Object.entries(measures).map(([measure, figure]) => [`${name}: ${measure}`, figure]),
    ),
  );

/** A benchmark of the memory of each workload, at its size and at ten times that. */
export function flatMemory(title, method, workloads) {
  const contestants = {};
  for (const [name, measure] of Object.entries(workloads)) {
    contestants[name] = () => measure(1);
    contestants[`${name}, 10×`] = () => measure(10);
  }
  const targets = (figures) =>
    ["live heap", "peak"].flatMap((measure) =>
      Object.keys(workloads).map((name) => ({
        row: measure,
        label: `${name}: ${measure}, 10× ÷ 1×`,
        value: figures[`${name}, 10×: ${measure}`] / figures[`${name}: ${measure}`],
        atMost: 1.2,
      })),
    );
  return { title, method, unit: "MiB", rounds: 3, contestants, combine: byMeasure, targets };
}
