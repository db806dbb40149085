import { from, toArray } from "headgate";
import { archiveDecode, DecodeError, openArchive } from "headgate/gorilla";
import { describe, expect, test } from "vitest";
import { bitsToFlip } from "../../support/effort.js";
import { fileOf, flipped, varint } from "../support.js";
import { bySeries, decode, encode, framesOf, openAndRead, readAll } from "./support.js";

const [SECTION, NAMES, DATA] = [3, 4, 5];

// The budget has room for one of these names at a time, so the file has two sections.
const readings = [
  ["a", 1, 1.5],
  ["a", 2, 2.5],
  ["b", 1, 7n],
];
const bytes = await encode(readings, { maxBytes: 1024 });
const frames = framesOf(bytes);

test("every flipped bit fails the decoder, which gives no wrong reading first", async () => {
  expect(frames.filter(({ kind }) => kind === SECTION)).toHaveLength(2);
  for (const bit of bitsToFlip(bytes)) {
    const { events, error } = await decode([flipped(bytes, bit)]);
    expect(error, `bit ${bit}`).toBeInstanceOf(DecodeError);
    expect(events).toEqual(readings.slice(0, events.length));
  }
});

test("a decoder that selects no series still finds every flipped bit and truncation", async () => {
  const check = (file) => toArray(from([file]).pipe(archiveDecode({ series: [] })));
  expect(await check(bytes)).toEqual([]);
  for (const bit of bitsToFlip(bytes)) {
    await expect(check(flipped(bytes, bit)), `bit ${bit}`).rejects.toBeInstanceOf(DecodeError);
  }
  for (let length = 0; length < bytes.length; length++) {
    await expect(check(bytes.subarray(0, length))).rejects.toMatchObject({ code: "TRUNCATED" });
  }
});

test("every flipped bit fails a read by the index, unless that has no use for its frame", async () => {
  // The header after the first section frame is verified, as it may be that of a marker.
  const firstNames = { ...frames[1], start: frames[1].start + bytes[frames[1].start] };
  const others = frames.slice(2).filter(({ kind }) => kind === SECTION || kind === NAMES);
  const unused = [firstNames, ...others];
  for (const bit of bitsToFlip(bytes)) {
    const outcome = await openAndRead(flipped(bytes, bit)).catch((error) => error);
    if (unused.some(({ start, end }) => bit >= 8 * start && bit < 8 * end)) {
      expect(outcome).toEqual(bySeries(readings));
    } else {
      expect(outcome, `bit ${bit}`).toBeInstanceOf(DecodeError);
    }
  }
});

test("every truncation is an error, and recovery gives every whole block", async () => {
  const [first, second] = frames.filter(({ kind }) => kind === DATA);
  for (let length = 0; length < bytes.length; length++) {
    const cut = bytes.subarray(0, length);
    const whole = readings.slice(0, length >= second.end ? 3 : length >= first.end ? 2 : 0);
    const fault = { code: "TRUNCATED", offset: length };
    expect(await decode([cut])).toMatchObject({ events: whole, error: fault });
    await expect(openArchive(cut)).rejects.toMatchObject(fault);
    const recovered = await openArchive(cut, { recover: true });
    expect(recovered.damage).toMatchObject(fault);
    expect(await readAll(recovered)).toEqual(bySeries(whole));
  }
});

test("recovery does without a damaged catalog, and finds no damage in a sound file", async () => {
  const catalog = frames.at(-3);
  const recovered = await openArchive(flipped(bytes, 8 * catalog.end - 1), { recover: true });
  expect(recovered.damage).toMatchObject({ code: "CORRUPT", offset: catalog.start });
  expect(await readAll(recovered)).toEqual(bySeries(readings));
  expect((await openArchive(bytes, { recover: true })).damage).toBeUndefined();
});

test("recovery does not take another kind of file for a damaged archive", async () => {
  const opening = openArchive(Buffer.from("time,value\n1,2\n"), { recover: true });
  await expect(opening).rejects.toMatchObject({ code: "UNKNOWN_FORMAT" });
});

describe("frames made from the specification", () => {
  const section = { kind: SECTION };
  const names = { kind: NAMES, payload: [1, 0x61] };
  const data = (...records) => ({ kind: DATA, payload: records.flat() });
  const clock = (count = 1) => [0, 1, ...varint(count), 20, 0, 1, 0];
  const floats = (id = 0) => [1, 1, ...varint(id), 8, 0x40, 0x28, 0, 0, 0, 0, 0, 0];
  const integers = [2, 1, 0, 5, 1, 0];

  test("are read, with a clock that carries over to the next frame", async () => {
    const file = fileOf(section, names, data(clock(), floats()), data(integers));
    const expected = [
      ["a", 10, 12],
      ["a", 10, -3n],
    ];
    expect(await decode([file])).toEqual({ events: expected, error: undefined });
    expect(await openAndRead(file)).toEqual(bySeries(expected));
  });

  test.each([
    ["LIMIT_EXCEEDED", "bytes in a name", [{ kind: NAMES, payload: varint(1025) }]],
    ["LIMIT_EXCEEDED", "bytes of names", [{ ...names, fields: [1, ...varint(2 ** 24)] }]],
    ["LIMIT_EXCEEDED", "points", [names, data(clock(2 ** 20 + 1), floats())]],
    ["LIMIT_EXCEEDED", "number of a series", [names, data(clock(), floats(2 ** 19))]],
    ["LIMIT_EXCEEDED", "columns", [names, data(clock(), ...Array(4097).fill(integers))]],
    ["CORRUPT", "malformed", [{ kind: NAMES, payload: [1, 0xff] }]],
    ["CORRUPT", "malformed", [names, data(clock(0), floats())]],
    ["CORRUPT", "malformed", [names, data(clock())]],
    ["CORRUPT", "before any clock", [names, data(floats())]],
    ["CORRUPT", "has no name", [names, section, data(clock(), floats())]],
    ["CORRUPT", "does not hold 99 points", [names, data(clock(99), floats())]],
    ["UNSUPPORTED_FORMAT", "record type 3", [names, data(clock(), [3])]],
  ])("give %s: %s", async (code, problem, rest) => {
    const file = fileOf(section, ...rest);
    const fault = { code, message: expect.stringContaining(problem) };
    expect((await decode([file])).error).toMatchObject(fault);
    await expect(openAndRead(file)).rejects.toMatchObject(fault);
  });

  test.each([names, data(clock(), floats())])(
    "are refused before any section: %#",
    async (frame) => {
      const fault = { code: "CORRUPT", message: expect.stringContaining("before any section") };
      expect((await decode([fileOf(frame)])).error).toMatchObject(fault);
    },
  );
});
