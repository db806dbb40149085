import { ok } from "node:assert";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { deflateSync, inflateSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import { from, reduce } from "headgate";
import { compress, decompressColumns, gorillaDecode } from "headgate/gorilla";
import { generateSeries } from "headgate/testing";
import { faster, rate } from "../measure.js";

export const missing = process.env.HEADGATE_CORPUS
  ? undefined
  : "HEADGATE_CORPUS, the folder that holds data/nab";

const toColumns = (points) => ({
  timestamps: Float64Array.from(points, ([timestamp]) => timestamp),
  values: Float64Array.from(points, ([, value]) => value),
});

function nab() {
  const folder = join(process.env.HEADGATE_CORPUS, "data/nab");
  return readdirSync(folder)
    .filter((name) => name.endsWith(".csv"))
    .map((name) => parse(readFileSync(join(folder, name)), { from: 2 }))
    .map((rows) =>
      toColumns(rows.map(([time, value]) => [Date.parse(`${time}Z`) / 1000, Number(value)])),
    );
}

const SHORT_BLOCK = 120;
const shortPieces = () =>
  nab().flatMap(({ timestamps, values }) =>
    Array.from({ length: Math.ceil(values.length / SHORT_BLOCK) }, (_, i) => ({
      timestamps: timestamps.subarray(i * SHORT_BLOCK, (i + 1) * SHORT_BLOCK),
      values: values.subarray(i * SHORT_BLOCK, (i + 1) * SHORT_BLOCK),
    })),
  );

const headgate = (options) => ({
  encode: (series) => [compress(series, options)],
  decode: ([bytes]) => Object.values(decompressColumns(bytes)),
});
const CODECS = {
  "Headgate auto": headgate({ codec: "auto" }),
  "Headgate gorilla": headgate({ codec: "gorilla" }),
  zlib: {
    encode: ({ timestamps, values }) => [deflateSync(timestamps), deflateSync(values)],
    decode: (columns) => columns.map((column) => inflateSync(column)),
  },
};

const bytesOf = (view) => Buffer.from(view.buffer, view.byteOffset, view.byteLength);
const pointsIn = (set) => set.reduce((sum, { values }) => sum + values.length, 0);
const sameAs = (set) => (decoded) =>
  set.forEach(({ timestamps, values }, i) => {
    ok(
      bytesOf(decoded[i][0]).equals(bytesOf(timestamps)) &&
        bytesOf(decoded[i][1]).equals(bytesOf(values)),
    );
  });

const size = ({ encode, decode }, set) => {
  const files = set.map(encode);
  sameAs(set)(files.map(decode));
  return files.flat().reduce((sum, bytes) => sum + bytes.length, 0) / pointsIn(set);
};
const encoding = ({ encode, decode }, set) =>
  rate(
    pointsIn(set),
    () => set.map(encode),
    (files) => sameAs(set)(files.map(decode)),
  );
const decoding = ({ encode, decode }, set) => {
  const files = set.map(encode);
  return rate(pointsIn(set), () => files.map(decode), sameAs(set));
};
const onNab = (measure) =>
  Object.fromEntries(
    Object.entries(CODECS).map(([name, codec]) => [name, () => measure(codec, nab())]),
  );
const inShortBlocks = (title, measure, atLeast) => ({
  title,
  method:
    `The same series, cut every ${SHORT_BLOCK} points. \`auto\` writes the pieces as the blocks of one ` +
    "file for each series, or as a file each. `node:zlib` takes the two columns of each piece alone.",
  unit: "points/s",
  contestants: {
    "As blocks": () => measure(headgate({ blockSize: SHORT_BLOCK }), nab()),
    "As files": () => measure(CODECS["Headgate auto"], shortPieces()),
    zlib: () => measure(CODECS.zlib, shortPieces()),
  },
  targets: (figures) => [
    faster(figures, "As blocks", "zlib", atLeast),
    faster(figures, "As files", "zlib", atLeast),
  ],
});
const streamedDecoding = (_, [series]) => {
  const file = from([compress(series)]).pipe(gorillaDecode({ output: "columns" }));
  const sum = (total, { values }) => total + values[0] + values.length;
  let expected = series.values.length;
  for (let i = 0; i < series.values.length; i += 16_384) expected += series.values[i];
  return rate(
    series.values.length,
    () => reduce(file, sum, 0),
    (got) => ok(Math.abs(got - expected) < 1e-3),
  );
};
const generated = (measure, count) => () =>
  measure(CODECS["Headgate auto"], [toColumns(generateSeries("temperature", { count }))]);

export const interleaved = true;

export default {
  size: {
    title: "Time series: bytes a point",
    method:
      "24 series of the Numenta Anomaly Benchmark (170,747 points, copyright Numenta Inc., MIT " +
      "licence), each coded alone from two `Float64Array` columns. `HEADGATE_CORPUS` names the folder " +
      "that holds them in `data/nab`. For comparison, Pcodec 1.0.3 at its default level takes 1.82 " +
      "on the same series, each coded alone with its timestamps and framing. That figure was " +
      "measured elsewhere, and this benchmark does not run Pcodec.",
    unit: "bytes a point",
    lowerIsBetter: true,
    rounds: 1,
    contestants: onNab(size),
    targets: (figures) => [
      { row: "auto", label: "auto", value: figures["Headgate auto"], atMost: 1.39 },
      { label: "gorilla", value: figures["Headgate gorilla"], atMost: 4 },
    ],
  },
  encode: {
    title: "Time series: encoding",
    method: "The same series. `node:zlib` deflates each of the two columns at level 6.",
    unit: "points/s",
    contestants: onNab(encoding),
    targets: (figures) => [
      faster(figures, "Headgate auto", "zlib", 8),
      faster(figures, "Headgate gorilla", "zlib", 25),
    ],
  },
  decode: {
    title: "Time series: decoding",
    method: "The same series, back to columns.",
    unit: "points/s",
    contestants: onNab(decoding),
    targets: (figures) => [
      faster(figures, "Headgate auto", "zlib", 1.5),
      faster(figures, "Headgate gorilla", "zlib", 1),
    ],
  },
  "encode-short": inShortBlocks("Encoding 120 points", encoding, 2.5),
  "decode-short": inShortBlocks("Decoding 120 points", decoding, 2),
  length: {
    title: "Long time series",
    method:
      "`auto` on generated temperatures. Decoding is timed as a stream, because the system can take longer to hand over the 32 MB of a whole result than the decoding takes.",
    unit: "points/s",
    contestants: {
      "Encode 200,000": generated(encoding, 200_000),
      "Encode 2M": generated(encoding, 2_000_000),
      "Decode 200,000": generated(streamedDecoding, 200_000),
      "Decode 2M": generated(streamedDecoding, 2_000_000),
    },
    targets: (figures) => [
      faster(figures, "Encode 2M", "Encode 200,000", 0.8),
      faster(figures, "Decode 2M", "Decode 200,000", 0.8),
    ],
  },
};
