// Compresses many series on two cores. Only a few of them are in memory at any time.
import { forEach, from } from "headgate";
import { decompress } from "headgate/gorilla";
import { generateSeries } from "headgate/testing";
import { inThreads } from "headgate/threads";

interface Series {
  name: string;
  timestamps: Float64Array;
  values: Float64Array;
}

interface Compressed {
  name: string;
  bytes: Uint8Array;
}

function* sensors(count: number): Generator<Series> {
  for (let seed = 0; seed < count; seed++) {
    const points = generateSeries("temperature", { count: 5000, seed });
    yield {
      name: `sensor-${seed}`,
      timestamps: Float64Array.from(points, ([time]) => time),
      values: Float64Array.from(points, ([, value]) => value),
    };
  }
}

const compressed = from(sensors(40)).pipe(
  inThreads<Series, Compressed>(new URL("./parallel-series/compress.js", import.meta.url), {
    threads: 2,
    transfer: true,
    maxDemand: 4,
  }),
);

const names = new Set<string>();
let points = 0;
await forEach(compressed, ({ name, bytes }) => {
  names.add(name);
  points += decompress(bytes).length;
});

console.log(`${names.size} series, ${points} points`); // => 40 series, 200000 points
