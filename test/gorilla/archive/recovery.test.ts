import { readFileSync } from "node:fs";
import { deflateSync } from "node:zlib";
import fc from "fast-check";
import { onWarning, toArray } from "headgate";
import { compress, openArchive } from "headgate/gorilla";
import { describe, expect, onTestFinished, test } from "vitest";
import { bitsToFlip, cases } from "../../support/effort.js";
import { fileOf, flipped, series } from "../support.js";
import { FROZEN } from "./frozen.js";
import { bySeries, countingHandle, decode, encode, framesOf, readAll } from "./support.js";
import { readingsOf } from "./support.js";

const [BLOCK, SECTION, NAMES, DATA, PAGE] = [1, 3, 4, 5, 128];
const concat = (...parts) => new Uint8Array(Buffer.concat(parts));
const ofKind = (bytes, kind) => framesOf(bytes).filter((frame) => frame.kind === kind);
const framesOfPoints = (bytes) =>
  framesOf(bytes).filter(({ kind }) => kind === DATA || kind === BLOCK);
const wiped = (bytes, start, end, fill = 0) => bytes.slice().fill(fill, start, end);
const withoutIndex = (bytes) => bytes.subarray(0, ofKind(bytes, DATA).at(-1).end);
const unnamed = (points) => points.map((point) => ["", ...point]);

async function recover(bytes, options = {}) {
  const archive = await openArchive(bytes, { recover: true });
  const series = await readAll(archive, options);
  for (const { name, points } of archive.series) expect(series.get(name)).toHaveLength(points);
  return { archive, series };
}

/** The frames of points in a sound file, each with its readings. */
async function holdings(bytes, options = {}) {
  const { events } = await decode([bytes], options);
  const frames = framesOfPoints(bytes);
  let before = 0;
  for (const frame of frames) {
    const count = (await decode([bytes.subarray(0, frame.end)], options)).events.length;
    frame.readings = events.slice(before, (before = count));
  }
  return frames;
}

/** The series as they should be when only the frames that overlap these bytes are lost. */
const outside = (frames, start, end) =>
  bySeries(frames.flatMap((one) => (one.end <= start || one.start >= end ? one.readings : [])));

const SMALL = Object.entries({
  "a series": compress(series(6), { blockSize: 2, unit: "s" }),
  "an archive of two sections": await encode(readingsOf(3, 2).toSorted(), {
    maxBytes: 1100,
    unit: "s",
  }),
});

describe.each(SMALL)("%s", (_, bytes) => {
  test("loses to any flipped bit only the frame that it is in, and says so", async () => {
    const frames = await holdings(bytes);
    const { unit } = await openArchive(bytes);
    for (const bit of bitsToFlip(bytes)) {
      const at = bit >> 3;
      const { archive, series } = await recover(flipped(bytes, bit));
      expect(series, `bit ${bit}`).toEqual(outside(frames, at, at + 1));
      expect(archive.unit, `bit ${bit}`).toBe(unit);
      expect(archive.skipped, `bit ${bit}`).toHaveLength(1);
      const [{ start, end, reason }] = archive.skipped;
      expect(start <= at && at < end, `bit ${bit}`).toBe(true);
      expect(archive.damage).toBe(reason);
    }
  }, 120_000);

  test("cut anywhere, can be appended to", async () => {
    const frames = await holdings(bytes);
    const all = frames.flatMap(({ readings }) => readings);
    for (let length = 1; length < bytes.length; length++) {
      const { archive, series } = await recover(concat(bytes.subarray(0, length), bytes));
      // The next file's first byte may happen to complete a frame.
      const reach = bytes[length] === 0x89 ? length + 1 : length;
      const whole = frames.flatMap(({ end, readings }) => (end <= reach ? readings : []));
      expect(series, `length ${length}`).toEqual(bySeries([...whole, ...all]));
      expect(archive.skipped, `length ${length}`).toHaveLength(1);
    }
  }, 120_000);
});

describe("series that share a clock", async () => {
  const bytes = await encode(readingsOf(40, 100), { unit: "s" });
  const frames = await holdings(bytes);

  test.each([
    ["with an index", bytes],
    ["without an index", withoutIndex(bytes)],
    ["before another file", concat(withoutIndex(bytes), await encode([], { unit: "s" }))],
  ])(
    "lose only the frames that are damaged, %s",
    async (_, file) => {
      expect(frames.length).toBeGreaterThan(5);
      for (const { start, end } of frames.slice(0, -1)) {
        for (const [from, to] of [
          [start + 100, start + 101],
          [start, start + 512],
          [end - 100, end + 300],
        ]) {
          const { series, archive } = await recover(wiped(file, from, to, 0xff));
          expect(series, `bytes ${from} to ${to}`).toEqual(outside(frames, from, to));
          expect(archive.unit).toBe("s");
        }
      }
    },
    120_000,
  );

  test("lose nothing with the start of the file, since the index has their names", async () => {
    const { series, archive } = await recover(wiped(bytes, 0, frames[0].start));
    expect(series).toEqual(outside(frames, 0, 0));
    expect(archive).toMatchObject({ unit: "s", skipped: [{ start: 0, end: frames[0].start }] });
  });

  test("survive bytes that are missing or added", async () => {
    const { start, end } = frames[2];
    const cut = concat(bytes.subarray(0, start + 7), bytes.subarray(end - 9));
    expect((await recover(cut)).series).toEqual(outside(frames, start, end));
    const padded = concat(bytes.subarray(0, start), new Uint8Array(999), bytes.subarray(start));
    expect((await recover(padded)).series).toEqual(outside(frames, 0, 0));
  });
});

test("a clock too large to repeat is found through the index, and else reported as lost", async () => {
  const readings = readingsOf(20, 100).map(([name, time, value]) => [
    name,
    time ** 3 % 99_991,
    value,
  ]);
  const bytes = await encode(readings);
  const frames = await holdings(bytes);
  const { start, end } = frames[1];
  const damaged = wiped(bytes, start + 50, start + 60);
  expect((await recover(damaged)).series).toEqual(outside(frames, start, end));
  const { archive, series } = await recover(damaged.subarray(0, frames.at(-1).end));
  expect(series).toEqual(outside(frames, start, Infinity));
  expect(archive.skipped[0]).toMatchObject({ start, end: frames.at(-1).end });
});

test("a file from before markers is recovered through its index", async () => {
  const url = new URL("../fixtures/v1-archive/shared-clock.gorilla", import.meta.url);
  const bytes = new Uint8Array(readFileSync(url));
  const options = { timestamps: "bigint" };
  const [names] = ofKind(bytes, NAMES);
  const [page] = ofKind(bytes, PAGE);
  for (const { start, end } of [names, page]) {
    const { series } = await recover(wiped(bytes, start, end), options);
    expect(series).toEqual(bySeries(FROZEN["shared-clock"][0]));
  }
});

test("damage across two files never gives the later one the names or unit of the earlier", async () => {
  const first = await encode(readingsOf(20, 100), { unit: "ms" });
  const second = await encode(readingsOf(20, 100, 7).toReversed(), { unit: "s" });
  const frames = await holdings(second, { unit: "ms" });
  const boundary = (file) => wiped(file, first.length - 60, first.length + frames[0].start);
  const earlier = (await decode([first])).events;
  const later = frames.flatMap(({ readings }) => readings);
  const whole = await recover(boundary(concat(first, second)));
  expect(whole.series).toEqual(bySeries([...earlier, ...later]));
  const nameless = await recover(boundary(concat(first, withoutIndex(second))));
  expect(nameless.series).toEqual(bySeries(earlier));
  expect(nameless.archive.skipped[0].end).toBe(first.length + frames.at(-1).end);
});

test("damage anywhere gives only readings that were written, in order", async () => {
  // A file that has lost its only marker has lost its unit, which is warned of.
  onTestFinished(onWarning(({ code }) => expect(code).toBe("UNIT_UNKNOWN")));
  const pairs = [
    SMALL.map(([, bytes]) => bytes),
    [
      await encode(readingsOf(5, 60), { maxBytes: 4096, unit: "s" }),
      await encode(readingsOf(5, 60, 3).toReversed(), { maxBytes: 4096, unit: "s" }),
    ],
  ];
  const bytesOfPoints = (bytes) =>
    framesOfPoints(bytes).map(({ start, end }) => bytes.subarray(start, end));
  const harm = fc.tuple(fc.nat(), fc.constantFrom(1, 1, 40, 300), fc.nat(255));
  const property = fc.asyncProperty(
    fc.constantFrom(...pairs),
    fc.array(harm, { minLength: 1, maxLength: 3 }),
    async (pair, harms) => {
      const file = concat(...pair);
      const damaged = file.slice();
      for (const [at, length, fill] of harms) {
        damaged.fill(fill, at % file.length, (at % file.length) + length);
      }
      const written = bySeries((await decode([file])).events);
      const archive = await openArchive(damaged, { recover: true }).catch((error) => {
        // With its start and all its points gone, a file may pass for another kind or version.
        const isIntact = (frame) => Buffer.from(damaged).includes(frame);
        expect(pair.flatMap(bytesOfPoints).filter(isIntact)).toEqual([]);
        expect(["UNKNOWN_FORMAT", "UNSUPPORTED_FORMAT"]).toContain(error.code);
        return { series: [] };
      });
      for (const { name } of archive.series) {
        const points = written.get(name).map(String);
        let at = 0;
        for (const point of await toArray(archive.read(name))) {
          at = points.indexOf(String(point), at) + 1;
          expect(at).toBeGreaterThan(0);
        }
      }
    },
  );
  await fc.assert(property, { numRuns: cases(500) });
}, 120_000);

test("a file stored inside a damaged frame is not taken for frames", async () => {
  const inner = compress([[99, 99]]);
  const block = compress([[1, 1]], { codec: "gorilla" });
  const [{ start, end }] = ofKind(block, BLOCK);
  const fields = [...block.subarray(start + 7, start + block[start] - 4)];
  const payload = [...block.subarray(start + block[start], end)];
  const file = fileOf({ kind: PAGE, payload: [0, ...inner] }, { kind: BLOCK, fields, payload });
  for (const bit of bitsToFlip(file.subarray(0, 17), 5)) {
    expect((await recover(flipped(file, bit))).series).toEqual(bySeries([["", 1, 1]]));
  }
});

test("blocks of gorilla_stream are found after a damaged one", async () => {
  const [a, b, c] = [0, 10, 20].map((at) => compress(series(5, at), { format: "gorilla_stream" }));
  const { series: found } = await recover(concat(a, b.subarray(0, -3), c));
  expect(found).toEqual(bySeries(unnamed([...series(5), ...series(5, 20)])));
});

test("damage in a container ends the recovery, and repeats nothing", async () => {
  const wrapped = deflateSync(compress(series(30), { blockSize: 10 }), { level: 0 });
  const { archive, series: found } = await recover(wrapped.subarray(0, -30));
  expect(found).toEqual(bySeries(unnamed(series(20))));
  expect(archive.skipped).toHaveLength(1);
});

test("a later format is refused, not passed over", async () => {
  const opening = openArchive(fileOf({ kind: 6 }), { recover: true });
  await expect(opening).rejects.toMatchObject({ code: "UNSUPPORTED_FORMAT" });
});

test("an error without recover says how to go on", async () => {
  const bytes = await encode(readingsOf(1, 5));
  await expect(openArchive(concat(bytes.subarray(0, -50), bytes))).rejects.toThrow("recover: true");
});

describe("the bytes read stay in proportion to the file", () => {
  const SIZE = 2 ** 21;
  const good = compress(series(5));
  const repeated = (bytes, size) => concat(...Array(Math.floor(size / bytes.length)).fill(bytes));
  const promise = (length) => fileOf({ kind: DATA, length }).subarray(0, -7);

  test.each([
    ["zeros", new Uint8Array(SIZE)],
    ["files that each promise a long frame", repeated(promise(SIZE / 2), SIZE / 16)],
    ["stray headers of long frames", repeated(promise(SIZE / 2).subarray(5), SIZE / 16)],
    ["empty sections", repeated(fileOf({ kind: SECTION }).subarray(0, 12), SIZE / 256)],
  ])(
    "with %s",
    async (_, junk) => {
      const file = concat(good.subarray(0, -7), junk, new Uint8Array(SIZE), good);
      const handle = countingHandle(file);
      const archive = await openArchive(handle, { recover: true });
      expect(await toArray(archive.read(""))).toEqual([...series(5), ...series(5)]);
      expect(handle.bytesRead).toBeLessThan(2 ** 27 + 64 * file.length);
    },
    60_000,
  );
});

test("an abort stops a search", async () => {
  const controller = new AbortController();
  const handle = countingHandle(concat(compress([]), new Uint8Array(2 ** 24)));
  const read = (...args) => {
    if (handle.bytesRead > 2 ** 21) controller.abort(new Error("enough"));
    return handle.read(...args);
  };
  const options = { recover: true, signal: controller.signal };
  await expect(openArchive({ ...handle, read }, options)).rejects.toThrow("enough");
  expect(handle.bytesRead).toBeLessThan(2 ** 23);
});
