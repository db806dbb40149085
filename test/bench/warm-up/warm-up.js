import { WORKLOADS } from "./workloads.js";

const EVENTS = 1000;
const PASSES = 3;
/** `chain` runs more often, so that V8 optimises each of its callbacks. */
const CHAINS_PER_PASS = 6;
const SHORT_STREAMS_PER_PASS = 20;

export const WARMED = "Each process is warmed.";

/**
 * Runs every workload through each of a library's `shapes`, which are functions of an input and a
 * workload. Its call sites are then megamorphic, as they are in an application.
 */
export async function warmUp(shapes, events = EVENTS, passes = PASSES) {
  for (let pass = 0; pass < passes; pass++) {
    for (const workload of WORKLOADS) {
      const input = Array.from({ length: events }, (_, n) => workload.event(n));
      for (const [name, shape] of Object.entries(shapes)) {
        const runs = name === "chain" ? CHAINS_PER_PASS : 1;
        for (let run = 0; run < runs; run++) await shape(input, workload);
      }
      for (let start = 0; start < SHORT_STREAMS_PER_PASS; start++) {
        const few = input.slice(start, start + 3);
        await shapes.chain?.(few, workload);
        await shapes.collect?.(few, workload);
      }
    }
  }
}
