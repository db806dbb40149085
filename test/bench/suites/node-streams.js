import { Readable, Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { parse } from "csv-parse";
import { forEach, from, through } from "headgate";
import { faster, rate } from "../measure.js";
import { headgate, nodeStreams } from "../warm-up/libraries.js";
import { WARMED } from "../warm-up/warm-up.js";

const ROWS = 20_000;
const CHUNK_BYTES = 65_536;

const text = Array.from({ length: ROWS }, (_, n) => `${n},sensor-${n % 97},"a, b",${n / 8}\n`);
const file = Buffer.from(text.join(""));

function* chunks() {
  for (let at = 0; at < file.length; at += CHUNK_BYTES) yield file.subarray(at, at + CHUNK_BYTES);
}

const viaHeadgate = (input, see) => forEach(from(input).pipe(through(() => parse())), see);

function viaPipeline(input, see) {
  const write = (row, _, done) => {
    see(row);
    done();
  };
  return pipeline(input, parse(), new Writable({ objectMode: true, write }));
}

async function rowsPerSecond(read) {
  // Both contestants use Node's streams, and both get the same warm-up.
  await headgate.warmed();
  await nodeStreams.warmed();
  const sumOfIds = async () => {
    let sum = 0;
    await read(Readable.from(chunks(), { objectMode: false }), (row) => void (sum += +row[0]));
    return sum;
  };
  return rate(ROWS, sumOfIds, (ROWS * (ROWS - 1)) / 2);
}

export const interleaved = true;

export default {
  csv: {
    title: "Parsing CSV with a Node transform",
    method:
      "A Node stream of 20,000 rows, in chunks of 64 KiB, goes through csv-parse into a callback that sums a column. " +
      `The speed of both contestants varies widely between processes, so there are nine rounds. ${WARMED}`,
    unit: "rows/s",
    rounds: 9,
    whyMissed:
      "Most of the time is spent inside csv-parse. Headgate also buffers the rows and estimates their size, to limit read-ahead in bytes, whereas `stream.pipeline` only counts them.",
    contestants: {
      Headgate: () => rowsPerSecond(viaHeadgate),
      "stream.pipeline": () => rowsPerSecond(viaPipeline),
    },
    targets: (figures) => [faster(figures, "Headgate", "stream.pipeline", 0.95)],
  },
};
