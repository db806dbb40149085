import { ok } from "node:assert";
import { readFileSync } from "node:fs";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import * as zlib from "node:zlib";
import { Unzlib, Zlib } from "fflate";
import { forEach, from, toArray } from "headgate";
import { createDeflater, deflate, inflate } from "headgate/zlib";
import { faster, rate } from "../measure.js";
import { byMeasure, liveHeap, memoryOf, MiB } from "../memory.js";

const text = () => readFileSync(new URL(import.meta.resolve("typescript/lib/lib.dom.d.ts")));
const CHUNK = 64 * 1024;
const chunksOf = (bytes) =>
  Array.from({ length: Math.ceil(bytes.length / CHUNK) }, (_, i) =>
    bytes.subarray(i * CHUNK, (i + 1) * CHUNK),
  );
const SYNC = zlib.constants.Z_SYNC_FLUSH;
const SMALL = { level: 6, windowBits: 10, memLevel: 1 };

function bareDeflater() {
  const stream = zlib.createDeflate({ ...SMALL, flush: SYNC });
  const pieces = [];
  stream.on("data", (piece) => pieces.push(piece));
  return {
    process: (line) =>
      new Promise((resolve) => stream.write(line, () => resolve(Buffer.concat(pieces.splice(0))))),
    close: () => stream.close(),
  };
}

function lineByLine(create, contexts) {
  const lines = text()
    .toString()
    .split(/^/m)
    .slice(0, 3000)
    .map((line) => Buffer.from(line));
  async function send() {
    const deflater = create();
    const packets = [];
    for (const line of lines) packets.push(await deflater.process(line));
    await deflater.close();
    return packets;
  }
  const isWhole = (packets) =>
    ok(
      zlib.inflateSync(Buffer.concat(packets), { finishFlush: SYNC }).equals(Buffer.concat(lines)),
    );
  return rate(
    contexts * lines.length,
    () => Promise.all(Array.from({ length: contexts }, send)),
    (all) => all.forEach(isWhole),
  );
}

async function bareNode(stream, chunks) {
  const pieces = [];
  await pipeline(Readable.from(chunks), stream, async (output) => {
    for await (const piece of output) pieces.push(piece);
  });
  return pieces;
}

function bareFflate(create, chunks) {
  const pieces = [];
  const stream = create((piece) => pieces.push(piece));
  chunks.forEach((chunk, i) => stream.push(chunk, i === chunks.length - 1));
  return pieces;
}

const BULK = {
  "Headgate on Node": [deflate, inflate].map(
    (operator) => (chunks) => toArray(from(chunks).pipe(operator())),
  ),
  "node:zlib": [zlib.createDeflate, zlib.createInflate].map(
    (create) => (chunks) => bareNode(create({ chunkSize: 256 * 1024 }), chunks),
  ),
  "Headgate on fflate": [deflate, inflate].map(
    (operator) => (chunks) => toArray(from(chunks).pipe(operator({ backend: "fflate" }))),
  ),
  fflate: [(take) => new Zlib({ level: 6, mem: 4 }, take), (take) => new Unzlib(take)].map(
    (create) => (chunks) => bareFflate(create, chunks),
  ),
};

function bulk(title, inflating) {
  const measure = (run) => () => {
    const data = Buffer.concat([text(), text(), text(), text()]);
    const chunks = chunksOf(inflating ? zlib.deflateSync(data) : data);
    const plain = (pieces) =>
      inflating ? Buffer.concat(pieces) : zlib.inflateSync(Buffer.concat(pieces));
    return rate(
      data.length / MiB,
      () => run(chunks),
      (pieces) => ok(plain(pieces).equals(data)),
    );
  };
  return {
    title,
    method:
      "Four copies of TypeScript's `lib.dom.d.ts` in the zlib format at level 6, in chunks of 64 KiB. Bare `node:zlib` has its `chunkSize` raised to Headgate's 256 KiB. Bare fflate checks no checksum, and Headgate's fflate backend inflates with pako, which makes all of zlib's checks.",
    unit: "MiB/s",
    contestants: Object.fromEntries(
      Object.entries(BULK).map(([name, runs]) => [name, measure(runs[+inflating])]),
    ),
    targets: (figures) => [
      faster(figures, "Headgate on Node", "node:zlib", 0.9),
      faster(figures, "Headgate on fflate", "fflate", 0.75),
    ],
  };
}

async function addedByInflating(backend) {
  const member = zlib.gzipSync(Buffer.alloc(MiB));
  const file = chunksOf(Buffer.concat(Array(1024).fill(member)));
  const [liveBefore, residentBefore] = [liveHeap(), process.memoryUsage.rss() / MiB];
  async function read(advance) {
    let total = 0;
    await forEach(
      from(file).pipe(inflate({ format: "gzip", backend })),
      async (piece, { index }) => {
        total += piece.length;
        advance(piece.length);
        if (index % 16 === 0) await sleep(1);
      },
    );
    return total;
  }
  const memory = await memoryOf(1024 * MiB, read, 1024 * MiB);
  return { "live heap": memory["live heap"] - liveBefore, peak: memory.peak - residentBefore };
}

const COUNTS = [1, 10];

export const interleaved = true;

export default {
  lines: {
    title: "Deflating line by line",
    method:
      "Each context deflates and flushes 3000 lines of text in turn, at level 6 with window 10 and memory level 1. `node:zlib` sends every line to the thread pool, and Headgate deflates such short messages on the calling thread.",
    unit: "lines/s",
    contestants: Object.fromEntries(
      COUNTS.flatMap((count) => [
        [`Headgate × ${count}`, () => lineByLine(() => createDeflater(SMALL), count)],
        [`node:zlib × ${count}`, () => lineByLine(bareDeflater, count)],
      ]),
    ),
    targets: (figures) =>
      COUNTS.map((count) => faster(figures, `Headgate × ${count}`, `node:zlib × ${count}`, 0.9)),
  },
  deflate: bulk("Deflating in bulk", false),
  inflate: bulk("Inflating in bulk", true),
  memory: {
    title: "Memory of inflating 1 GiB",
    method:
      "1 MiB of gzip that holds 1 GiB of zeros, read by a consumer that sleeps after every 16 pieces.",
    unit: "MiB added",
    rounds: 3,
    contestants: {
      Node: () => addedByInflating("node"),
      fflate: () => addedByInflating("fflate"),
    },
    combine: byMeasure,
    targets: (figures) =>
      Object.entries({ "live heap": 4, peak: 32 }).flatMap(([measure, atMost]) =>
        ["Node", "fflate"].map((backend) => ({
          row: measure,
          label: `${backend}: ${measure}, MiB added`,
          value: figures[`${backend}: ${measure}`],
          atMost,
        })),
      ),
  },
};
