import { deflateSync } from "node:zlib";
import fc from "fast-check";
import { from, toArray } from "headgate";
import { compress, DecodeError, decompress, gorillaEncode, inspect } from "headgate/gorilla";
import { expect, test } from "vitest";
import { bitsToFlip, cases } from "../support/effort.js";
import { bytewise, flipped, join, rawZstd, rescue, series, thrownBy } from "./support.js";

const wrappers = [(bytes) => bytes, (bytes) => deflateSync(bytes), rawZstd];

test("files and blocks of either format read in any mix of containers, cut anywhere", async () => {
  const encoded = (points, options) =>
    toArray(from(points).pipe(gorillaEncode({ blockSize: 2, ...options })));
  const parts = [
    ...(await encoded(series(5))),
    compress(series(5, 5), { blockSize: 2, compression: "zlib" }),
    compress([]),
    ...(await encoded(series(5, 10), { format: "gorilla_stream" })),
    compress(series(5, 15), { format: "gorilla_stream", blockSize: 2 }),
  ];
  const choices = fc.tuple(...parts.map(() => fc.constantFrom(...wrappers)));
  await fc.assert(
    fc.asyncProperty(choices, async (choices) => {
      const bytes = join(...parts.map((part, i) => choices[i](part)));
      expect(decompress(bytes)).toEqual(series(20));
      expect(decompress(bytes, { from: 180, to: 960 })).toEqual(series(14, 3));
      expect(await rescue(bytewise(bytes))).toEqual({ points: series(20), error: undefined });
      expect(inspect(bytes)).toMatchObject({ format: "mixed", points: 20 });
    }),
    { numRuns: cases(30) },
  );
});

test("a long file in one container reads whole", () => {
  const bytes = deflateSync(compress(series(50_000), { blockSize: 1000 }));
  expect(decompress(join(bytes, bytes)).slice(49_999, 50_001)).toEqual([
    ...series(1, 49_999),
    ...series(1),
  ]);
});

test("a block may run on into the next container, but not out of one", () => {
  const file = compress(series(5));
  const [start, rest] = [deflateSync(file.subarray(0, 30)), file.subarray(30)];
  expect(decompress(join(start, rawZstd(rest)))).toEqual(series(5));
  expect(thrownBy(() => decompress(join(start, rest)))).toMatchObject({
    code: "CORRUPT",
    offset: start.length,
  });
  expect(thrownBy(() => decompress(start)).code).toBe("TRUNCATED");
});

test("damage in a container is an error at its start, and never gives wrong points", async () => {
  const first = compress(series(2));
  const bytes = join(first, deflateSync(compress(series(2, 2))));
  for (const bit of bitsToFlip(bytes, first.length)) {
    const { points, error } = await rescue([flipped(bytes, bit)]);
    expect(points).toEqual(series(error && points.length === 2 ? 2 : 4));
    // Deflate ignores the bits that pad it to a byte.
    if (!error) continue;
    expect(error).toBeInstanceOf(DecodeError);
    expect(error.offset).toBe(error.code === "TRUNCATED" ? bytes.length : first.length);
  }
  expect(thrownBy(() => decompress(flipped(bytes, 8 * bytes.length - 1))).code).toBe("CORRUPT");
});

test.each([
  ["zeros", () => new Uint8Array(2 ** 24), "UNKNOWN_FORMAT"],
  ["empty files", () => Buffer.alloc(12 * 2 ** 20, compress([])), "LIMIT_EXCEEDED"],
  ["containers", () => deflateSync(compress([])), "UNKNOWN_FORMAT"],
  [
    "points",
    () => {
      const zeros = new Float64Array(2 ** 20);
      return Buffer.concat(
        Array(30).fill(compress({ timestamps: zeros, values: zeros }, { blockSize: 2 ** 20 })),
      );
    },
    "LIMIT_EXCEEDED",
  ],
])("a bomb of %s is refused before its end is reached", (_, content, code) => {
  const withoutEnd = deflateSync(content()).subarray(0, -4);
  expect(thrownBy(() => decompress(withoutEnd))).toMatchObject({ code, offset: 0 });
});
