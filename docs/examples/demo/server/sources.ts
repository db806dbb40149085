import { randomUUID } from "node:crypto";
import { asyncMap, from, meter, meters, poll } from "headgate";
import { pace } from "../pace.js";

const READINGS_PER_SECOND = 500;
const REPORT_MS = 250;

function* readings(): Generator<{ id: number; value: number }> {
  for (let id = 0; ; id++) yield { id, value: Math.random() };
}

/** What one connection is offered: an endless feed, and reports from the meter on that feed. */
export function createSources() {
  // meters() lists the meters of every connection, so each needs a name of its own.
  const name = `produce ${randomUUID()}`;
  const produce = pace(() => READINGS_PER_SECOND);
  const readMeter = () => meters().filter((reading) => reading.name === name);

  return {
    readings: () => from(readings()).pipe(asyncMap(produce, { concurrency: 1 }), meter(name)),
    meter: () => poll(readMeter, { interval: REPORT_MS }),
  };
}

export type Sources = ReturnType<typeof createSources>;
