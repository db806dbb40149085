import { Readable, Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { parse } from "csv-parse";
import { forEach, from, through } from "headgate";
import { faster, rate } from "../measure.js";
import { headgate, nodeStreams } from "../warm-up/libraries.js";
import { WARMED } from "../warm-up/warm-up.js";

const ROWS = 20_000;
const CHUNK_BYTES = 65_536;

const LINES = Array.from({ length: ROWS }, (_, n) => `${n},sensor-${n % 97},"a, b",${n / 8}\n`);

const ARRAYS = { text: LINES.join(""), options: {}, idOf: (row) => +row[0] };
const RECORDS = {
  text: `id,sensor,tags,value\n${LINES.join("")}`,
  options: { columns: true },
  idOf: (row) => +row.id,
};

function* chunksOf(file) {
  for (let at = 0; at < file.length; at += CHUNK_BYTES) yield file.subarray(at, at + CHUNK_BYTES);
}

const viaHeadgate = (input, parser, see) => forEach(from(input).pipe(through(parser)), see);

function viaPipeline(input, parser, see) {
  const write = (row, _, done) => {
    see(row);
    done();
  };
  return pipeline(input, parser, new Writable({ objectMode: true, write }));
}

async function rowsPerSecond({ text, options, idOf }, read) {
  // Both contestants use Node's streams, and both get the same warm-up.
  await headgate.warmed();
  await nodeStreams.warmed();
  const file = Buffer.from(text);
  const sumOfIds = async () => {
    let sum = 0;
    const input = Readable.from(chunksOf(file), { objectMode: false });
    await read(input, parse(options), (row) => void (sum += idOf(row)));
    return sum;
  };
  return rate(ROWS, sumOfIds, (ROWS * (ROWS - 1)) / 2);
}

const parsing = (title, rows, shape) => ({
  title,
  method:
    `A Node stream of 20,000 rows, in chunks of 64 KiB, goes through csv-parse, which makes ${rows}, into a callback that sums a column. ` +
    WARMED,
  unit: "rows/s",
  contestants: {
    Headgate: () => rowsPerSecond(shape, viaHeadgate),
    "stream.pipeline": () => rowsPerSecond(shape, viaPipeline),
  },
  targets: (figures) => [faster(figures, "Headgate", "stream.pipeline", 0.9)],
});

export const interleaved = true;

export default {
  csv: parsing("CSV into arrays", "an array of each", ARRAYS),
  records: parsing("CSV into objects", "an object of each", RECORDS),
};
