import { batch, from, map } from "../../index.js";
import type { InputFile } from "../input.js";

const START = Date.UTC(2025, 0, 1);
const MINUTES_A_DAY = 1440;

/** Thirty days of one reading a minute: a daily cycle, some noise and a rare spike. */
function* sensor(base: number, swing: number, seed: number): Generator<[string, number]> {
  // A fixed sequence, so that every run prints the same table.
  const random = (): number => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
  for (let minute = 0; minute < 30 * MINUTES_A_DAY; minute++) {
    const cycle = Math.sin((2 * Math.PI * minute) / MINUTES_A_DAY);
    const spike = random() < 0.0003 ? 4 : 0;
    const value = base + swing * (cycle + spike + random() / 20);
    yield [new Date(START + minute * 60_000).toISOString(), Number(value.toFixed(1))];
  }
}

function* csv(readings: Iterable<[string, number]>): Generator<string> {
  yield "timestamp,value\n";
  for (const [timestamp, value] of readings) yield `${timestamp},${value}\n`;
}

function* ndjson(readings: Iterable<[string, number]>): Generator<string> {
  for (const [timestamp, value] of readings) yield `${JSON.stringify({ timestamp, value })}\n`;
}

const SAMPLES: Record<string, () => Iterable<string>> = {
  "temperature.csv": () => csv(sensor(21, 3, 1234567)),
  "pressure.ndjson": () => ndjson(sensor(1013, 6, 7654321)),
};

/** The files of `npm start` without arguments. Their lines are made as they are read. */
export const SAMPLE_NAMES = Object.keys(SAMPLES);

export function sampleInput(fileName: string): InputFile {
  const bytes = () =>
    from(SAMPLES[fileName]()).pipe(
      batch({ size: 1000 }),
      map((lines) => Buffer.from(lines.join(""))),
    );
  return { fileName, bytes };
}
