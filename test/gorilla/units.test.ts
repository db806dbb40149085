import { from, onWarning, toArray, toReadableStream } from "headgate";
import { archiveDecode, archiveEncode, compress, decompress } from "headgate/gorilla";
import { decompressColumns, gorillaDecode, gorillaEncode, inspect } from "headgate/gorilla";
import { ArchiveEncoderStream, GorillaEncoderStream } from "headgate/gorilla";
import { openArchive, validate } from "headgate/gorilla";
import { describe, expect, onTestFinished, test } from "vitest";
import { encode } from "./archive/support.js";
import { blockOf, fileOf, join, thrownBy } from "./support.js";

const DAY = 86_400;
const NOON = 1_710_417_600;
const date = (seconds) => new Date(1000 * seconds);
const bytesOf = async (source) => Buffer.concat(await toArray(source));
const streamed = async (chunks, stream) =>
  new Uint8Array(await new Response(toReadableStream(chunks).pipeThrough(stream)).arrayBuffer());
const named = (points) => points.map((point) => ["", ...point]);
const columnsOf = (points) => ({
  timestamps: points.map(([time]) => time),
  values: Float64Array.from(points, ([, value]) => value),
});

const WRITERS = Object.entries({
  compress: async (points, options) => compress(points, options),
  "compress of columns": async (points, options) => compress(columnsOf(points), options),
  gorillaEncode: (points, options) => bytesOf(from(points).pipe(gorillaEncode(options))),
  GorillaEncoderStream: (points, options) => streamed(points, new GorillaEncoderStream(options)),
  archiveEncode: (points, options) => encode(named(points), options),
  "archiveEncode of columns": (points, options) => encode([columnsOf(points)], options),
  ArchiveEncoderStream: (points, options) =>
    streamed(named(points), new ArchiveEncoderStream(options)),
});

const READERS = Object.entries({
  decompress: async (bytes, options) => decompress(bytes, options),
  gorillaDecode: (bytes, options) => toArray(from([bytes]).pipe(gorillaDecode(options))),
  archiveDecode: async (bytes, options) =>
    (await toArray(from([bytes]).pipe(archiveDecode(options)))).map(([, ...point]) => point),
  "archive.read": async (bytes, options) => toArray((await openArchive(bytes)).read("", options)),
});

function collectWarnings() {
  const warnings = [];
  onTestFinished(onWarning((warning) => warnings.push(warning)));
  return warnings;
}

describe.each(WRITERS)("%s", (_, write) => {
  test.each([
    ["s", BigInt(NOON)],
    ["ms", BigInt(NOON) * 10n ** 3n],
    ["us", BigInt(NOON) * 10n ** 6n],
    ["ns", BigInt(NOON) * 10n ** 9n],
    [undefined, BigInt(NOON) * 10n ** 3n],
  ])("stores the unit %s, and a Date in it", async (unit, timestamp) => {
    const points = [
      [date(NOON), 1],
      [7, 2],
    ];
    const archive = await openArchive(await write(points, { unit }));
    expect(archive.unit).toBe(unit);
    expect(await toArray(archive.read("", { timestamps: "bigint" }))).toEqual([
      [timestamp, 1],
      [7n, 2],
    ]);
  });

  test.each([
    ["s", new Date(1500)],
    ["ns", new Date("2300-01-01")],
  ])("refuses a Date that the unit %s cannot hold", async (unit, time) => {
    const points = [
      [0, 1],
      [time, 2],
    ];
    await expect(write(points, { unit })).rejects.toMatchObject({
      code: "INVALID_POINT",
      index: 1,
      message: expect.stringContaining(`"${unit}" cannot hold ${time.toISOString()}`),
    });
  });

  test("refuses an unknown unit", async () => {
    const writing = async () => write([], { unit: "h" });
    await expect(writing).rejects.toMatchObject({ code: "INVALID_OPTION" });
  });
});

describe.each(READERS)("%s", (name, read) => {
  const days = [-1, 0, 1].map((day) => [NOON + day * DAY, day]);

  test("converts a Date bound by the file's unit, to the timestamps between", async () => {
    const warnings = collectWarnings();
    const bytes = compress(days, { unit: "s", blockSize: 2 });
    expect(await read(bytes, { from: date(NOON) })).toEqual(days.slice(1));
    expect(await read(bytes, { from: date(NOON + 0.001) })).toEqual(days.slice(2));
    expect(await read(bytes, { to: date(NOON - 0.001) })).toEqual(days.slice(0, 1));
    expect(await read(bytes, { from: NOON, to: date(NOON) })).toEqual([days[1]]);
    expect(await read(bytes, { from: date(NOON + 0.2), to: date(NOON + 0.8) })).toEqual([]);
    expect(await read(compress([[-2, 1]], { unit: "s" }), { to: date(-2.5) })).toEqual([]);
    expect(warnings).toEqual([]);
  });

  test("warns of a Date bound that cannot suit a file without a unit", async () => {
    const warnings = collectWarnings();
    expect(await read(compress(days, { blockSize: 1 }), { from: date(NOON) })).toEqual([]);
    expect(await read(compress([[NOON * 1e6, 1]]), { to: date(NOON) })).toEqual([]);
    const warning = { code: "UNIT_UNKNOWN", message: expect.stringContaining("Pass unit") };
    expect(warnings).toEqual([warning, warning]);
  });

  test("does not warn where the file is in milliseconds, or the unit is given", async () => {
    const warnings = collectWarnings();
    const milliseconds = compress([[date(NOON), 1]]);
    expect(await read(milliseconds, { from: new Date(0) })).toHaveLength(1);
    expect(await read(milliseconds, { from: date(NOON + DAY) })).toEqual([]);
    expect(await read(compress(days), { from: date(NOON), unit: "s" })).toEqual(days.slice(1));
    expect(warnings).toEqual([]);
  });

  test("reads joined files in one unit", async () => {
    const first = compress([[NOON * 1000 + 5, 1]], { unit: "ms" });
    const second = compress([[NOON + DAY, 2]], { unit: "s" });
    const expected = [
      [NOON * 1000 + 5, 1],
      [(NOON + DAY) * 1000, 2],
    ];
    expect(await read(join(first, second))).toEqual(expected);
    expect(await read(join(first, second), { from: date(NOON + 1) })).toEqual([expected[1]]);
    expect(await read(join(second, first), { unit: "ms" })).toEqual(expected.toReversed());
    const reading = read(join(second, first), name === "archive.read" ? { unit: "s" } : {});
    await expect(reading).rejects.toMatchObject({
      code: "UNIT_MISMATCH",
      message: expect.stringContaining('unit: "ms"'),
    });
  });

  test("refuses a timestamp that is too large for the unit asked for", async () => {
    const reading = read(compress([[2 ** 40, 1]], { unit: "s" }), { unit: "ns" });
    await expect(reading).rejects.toMatchObject({ code: "UNIT_MISMATCH" });
  });

  test("warns where only some of the joined files have a unit", async () => {
    const warnings = collectWarnings();
    const files = [compress([[1, 1]]), compress([[2, 2]], { unit: "s" })];
    expect(await read(join(...files))).toHaveLength(2);
    expect(await read(join(...files.toReversed()))).toHaveLength(2);
    expect(await read(join(...files), { unit: "s" })).toHaveLength(2);
    expect(warnings.map(({ code }) => code)).toEqual(["UNIT_UNKNOWN", "UNIT_UNKNOWN"]);
  });
});

test("an archive of joined files lists its series in their finest unit", async () => {
  const files = [
    await encode([["a", 2, 1]], { unit: "s" }),
    await encode([["a", 2500, 1]], { unit: "ms" }),
  ];
  const archive = await openArchive(join(...files));
  expect(archive).toMatchObject({ unit: "ms", series: [{ from: 2000, to: 2500, points: 2 }] });
});

test("inspect and columns tell the unit, and only if there is one", () => {
  for (const tell of [inspect, decompressColumns]) {
    expect(tell(compress([[1, 1]], { unit: "us" })).unit).toBe("us");
    expect(tell(compress([[1, 1]]))).not.toHaveProperty("unit");
  }
});

test("gorilla_stream's format takes no unit, and validate takes dates", () => {
  const error = thrownBy(() => compress([], { unit: "s", format: "gorilla_stream" }));
  expect(error.code).toBe("INVALID_OPTION");
  const report = validate({ timestamps: [date(2), date(2), new Date(NaN)], values: [1, 2, 3] });
  expect(report).toMatchObject({ errors: [{ index: 2 }], repeated: { firstIndex: 1 } });
});

test("a marker is written and read as the specification says", () => {
  const marker = (unit) => ({ kind: 131, fields: [unit] });
  expect(compress([[0, 0]], { unit: "ms", codec: "gorilla" })).toEqual(
    fileOf(marker(2), blockOf({})),
  );
  expect(compress([], { unit: "ns" })).toEqual(fileOf(marker(4)));
  expect(thrownBy(() => decompress(fileOf(marker(5)))).code).toBe("UNSUPPORTED_FORMAT");
});

describe("the decoders' columns", () => {
  const readings = [
    ["a", 60, 0.5],
    ["a", 120, 1.5],
    ["count", 60, 2n ** 62n],
  ];
  const recode = (bytes, options, timestamps = "number") =>
    bytesOf(
      from([bytes]).pipe(archiveDecode({ output: "columns", timestamps }), archiveEncode(options)),
    );

  test.each(["number", "bigint"])("make the same archive again, from %ss", async (timestamps) => {
    for (const unit of ["s", undefined]) {
      const bytes = await encode(readings, { unit });
      expect(await recode(bytes, {}, timestamps)).toEqual(Buffer.from(bytes));
    }
  });

  test("may be longer than the encoder's budget", async () => {
    const long = Array.from({ length: 3000 }, (_, i) => ["a", i, i / 4]);
    const bytes = await recode(await encode(long), { maxBytes: 1024 });
    expect(await toArray(from([bytes]).pipe(archiveDecode()))).toEqual(long);
  });

  test("keep their unit, or are converted to the encoder's", async () => {
    const columns = decompressColumns(compress([[60, 1]], { unit: "s" }));
    expect(inspect(compress(columns))).toMatchObject({ unit: "s", from: 60 });
    expect(inspect(compress(columns, { unit: "ms" }))).toMatchObject({ unit: "ms", from: 60_000 });
    const archive = await openArchive(await encode([columns], { unit: "ms" }));
    expect(archive.series).toMatchObject([{ name: "", from: 60_000 }]);
  });

  test.each([
    [gorillaEncode, [1, 1]],
    [archiveEncode, ["", 1, 1]],
  ])("are refused by %o where their unit would be lost", async (encoder, point) => {
    const columns = { timestamps: [1500], values: [1], unit: "ms" };
    const write = (chunks, options) => bytesOf(from(chunks).pipe(encoder(options)));
    await expect(write([columns], { unit: "s" })).rejects.toThrow('"s" cannot hold 1500 ms');
    await expect(write([point, columns], {})).rejects.toThrow("Give the encoder a unit");
    await expect(write([{ ...columns, unit: "h" }], {})).rejects.toThrow("unit of columns");
    await expect(write([{ ...columns, values: [] }], {})).rejects.toThrow("differ in length");
  });
});

test.each([GorillaEncoderStream, ArchiveEncoderStream])(
  "bytes or text written to %o get an error that shows how to parse them",
  async (Encoder) => {
    for (const chunk of [Buffer.from("[1,2]\n"), new ArrayBuffer(2), "[1,2]\n"]) {
      await expect(streamed([chunk], new Encoder())).rejects.toThrow(/Parse .*ndjson\(\)/);
    }
  },
);
