import { deepStrictEqual, strictEqual } from "node:assert";
import { from, reduce, tap, toArray } from "headgate";
import { archiveDecode, archiveEncode, compress, decompress, openArchive } from "headgate/gorilla";
import { generateSeries } from "headgate/testing";
import { faster, rate } from "../measure.js";
import { flatMemory, memoryOf } from "../memory.js";
import { headgate } from "../warm-up/libraries.js";
import { WARMED } from "../warm-up/warm-up.js";

const READINGS = 1_000_000;
const temperatures = generateSeries("temperature", { count: 10_000 }).map(([, value]) => value);
const valueOf = (series, row) => temperatures[(7 * series + row) % temperatures.length];

/** A reading of every series each minute, in arrays of up to 1,000. */
function* batches(series, points) {
  for (let row = 0; row < points; row++) {
    for (let first = 0; first < series; first += 1000) {
      const ids = Array.from({ length: Math.min(1000, series - first) }, (_, i) => first + i);
      yield ids.map((id) => [`sensor ${id}`, 60 * row, valueOf(id, row)]);
    }
  }
}

const toArchive = (input) => toArray(from(input).pipe(archiveEncode()));

function toSeparateFiles(input) {
  const series = new Map();
  for (const batch of input) {
    for (const [name, timestamp, value] of batch) {
      let columns = series.get(name);
      if (!columns) series.set(name, (columns = { timestamps: [], values: [] }));
      columns.timestamps.push(timestamp);
      columns.values.push(value);
    }
  }
  return Array.from(series.values(), (columns) => compress(columns));
}

// Tenths are summed as integers, so that the order of the readings makes no difference.
const tenths = (value) => Math.round(10 * value);
const sumOfArchive = (chunks) =>
  reduce(from(chunks).pipe(archiveDecode()), (sum, reading) => sum + tenths(reading[2]), 0);
const sumOfFiles = (files) =>
  files.reduce((all, file) => decompress(file).reduce((sum, [, v]) => sum + tenths(v), all), 0);

const WAYS = {
  Archive: { write: toArchive, sum: sumOfArchive },
  "A file for each series": { write: toSeparateFiles, sum: sumOfFiles },
};

/** Many short series, and a few long ones. */
const SHAPES = { "1,000 series": [1000, 1000], "20 series": [20, 50_000] };

/** Runs `measure` on each way of storing the same readings, in each shape. */
const eachWay = (measure) =>
  Object.fromEntries(
    Object.entries(SHAPES).flatMap(([shape, [series, points]]) =>
      Object.entries(WAYS).map(([name, way]) => [
        `${name}, ${shape}`,
        async () => {
          await headgate.warmed();
          const input = [...batches(series, points)];
          const total = input.flat().reduce((sum, reading) => sum + tenths(reading[2]), 0);
          return measure(way, input, total);
        },
      ]),
    ),
  );

async function percentReadForOneHour() {
  const file = new Blob(await toArchive(batches(1000, 5000)));
  let bytesRead = 0;
  const handle = {
    stat: async () => ({ size: file.size }),
    async read(buffer, offset, length, position) {
      buffer.set(
        new Uint8Array(await file.slice(position, position + length).arrayBuffer()),
        offset,
      );
      bytesRead += length;
      return { bytesRead: length };
    },
  };
  const archive = await openArchive(handle);
  deepStrictEqual(
    await toArray(archive.read("sensor 500", { from: 60 * 2500, to: 60 * 2559 })),
    Array.from({ length: 60 }, (_, i) => [60 * (2500 + i), valueOf(500, 2500 + i)]),
  );
  return (100 * bytesRead) / file.size;
}

function memoryOfRoundTrip(series, points) {
  function countReadings(advance) {
    const blocks = from(batches(series, points)).pipe(
      tap((readings) => advance(readings.length)),
      archiveEncode({ maxBytes: 2 ** 23 }),
      archiveDecode({ output: "columns" }),
    );
    return reduce(blocks, (sum, { values }) => sum + values.length, 0);
  }
  return memoryOf(series * points, countReadings, series * points);
}

const INPUT =
  "A million generated temperatures on one clock, as 1,000 series or as 20. Each event is an " +
  "array of the readings of one moment.";
const againstFiles = (figures) =>
  Object.keys(SHAPES).map((shape) => ({
    ...faster(figures, `Archive, ${shape}`, `A file for each series, ${shape}`, 0.8),
    label: `${shape}: archive ÷ separate files`,
  }));

export const interleaved = true;

export default {
  encode: {
    title: "Archives: encoding",
    method: `${INPUT} The peer gathers every series in memory and calls \`compress\` on each. ${WARMED}`,
    unit: "readings/s",
    contestants: eachWay(({ write, sum }, input, total) =>
      rate(
        READINGS,
        () => write(input),
        async (output) => strictEqual(await sum(output), total),
      ),
    ),
    targets: againstFiles,
  },
  decode: {
    title: "Archives: decoding",
    method: `The same series, back to one array for each point. The peer calls \`decompress\`. ${WARMED}`,
    unit: "readings/s",
    contestants: eachWay(async ({ write, sum }, input, total) => {
      const output = await write(input.splice(0));
      return rate(READINGS, () => sum(output), total);
    }),
    targets: againstFiles,
  },
  range: {
    title: "Archives: reading one hour",
    method:
      "The bytes read to open an archive of 1,000 series of 5,000 points, a minute apart, and to " +
      "get one hour of one series.",
    unit: "% of the file",
    rounds: 1,
    contestants: { openArchive: percentReadForOneHour },
    targets: (figures) => [{ label: "% of the file read", value: figures.openArchive, atMost: 2 }],
  },
  memory: flatMemory(
    "Memory of archives",
    "`archiveEncode` with a `maxBytes` of 8 MiB, piped into `archiveDecode`. There are 1,000 series of " +
      "2,000 points, or 200,000 of one point. The larger runs have ten times the points, or the series.",
    {
      "Long series": (scale) => memoryOfRoundTrip(1000, 2000 * scale),
      "Many series": (scale) => memoryOfRoundTrip(200_000 * scale, 1),
    },
  ),
};
