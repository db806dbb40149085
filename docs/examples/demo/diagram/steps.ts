import type { MeterReading } from "headgate";

/** A step that keeps up may still be busy for more than half of the time. */
const NEARLY_ALWAYS = 0.75;

/** How a step has lately spent its time. The waits are shares, from 0 to 1. */
export interface Step {
  name: string;
  rate: number;
  waitForInput: number;
  waitForOutput: number;
  isSlow: boolean;
}

/** A meter's waits are totals, so the recent past is the difference between two readings. */
function shareWaitedForConsumer(earlier: MeterReading, later: MeterReading): number {
  const forConsumer = later.waitedForConsumer - earlier.waitedForConsumer;
  const forSource = later.waitedForSource - earlier.waitedForSource;
  return forConsumer === 0 ? 0 : forConsumer / (forConsumer + forSource);
}

/** Describes each step by the meters on both sides of it. Meter `i` comes after step `i`. */
export function describeSteps(earlier: MeterReading[], later: MeterReading[]): Step[] {
  const heldUp = later.map((reading, i) => shareWaitedForConsumer(earlier[i], reading));
  // The slow step lies after the last meter that nearly always waits for its consumer.
  const slow = heldUp.findLastIndex((share) => share > NEARLY_ALWAYS) + 1;
  return later.map(({ name, rate }, i) => ({
    name,
    rate,
    waitForInput: i === 0 ? 0 : 1 - heldUp[i - 1],
    waitForOutput: heldUp[i],
    isSlow: i === slow,
  }));
}
