import { deflateSync } from "node:zlib";
import { compress, DecodeError, decompress, inspect } from "headgate/gorilla";
import { describe, expect, test } from "vitest";
import { bitsToFlip } from "../support/effort.js";
import {
  blockOf,
  fileOf,
  flipped,
  frameOffsets,
  rescue,
  series,
  thrownBy,
  varint,
} from "./support.js";

describe.each(["none", "zlib", "zstd", "auto"])("with compression %s", (compression) => {
  const points = series(9);
  const bytes = compress(points, { blockSize: 3, compression });
  const offsets = frameOffsets(bytes);
  const pointsBefore = (offset) =>
    points.slice(0, 3 * offsets.slice(1).filter((end) => end <= offset).length);

  test("every truncation is an error at the cut, after the whole blocks", async () => {
    expect(decompress(bytes)).toEqual(points);
    for (let offset = 0; offset < bytes.length; offset++) {
      const cut = bytes.subarray(0, offset);
      const error = { code: "TRUNCATED", offset };
      expect(thrownBy(() => decompress(cut))).toMatchObject(error);
      expect(await rescue([cut])).toMatchObject({ points: pointsBefore(offset), error });
    }
  });

  test("every flipped bit is an error, after the blocks before it", async () => {
    for (const bit of bitsToFlip(bytes)) {
      const damaged = flipped(bytes, bit);
      const { points, error } = await rescue([damaged]);
      expect(points).toEqual(pointsBefore(bit >> 3));
      expect(error).toBeInstanceOf(DecodeError);
      const frame = offsets.findLast((at) => at <= bit >> 3) ?? 0;
      expect(error.offset).toBe(error.code === "TRUNCATED" ? bytes.length : frame);
      expect(thrownBy(() => decompress(damaged, { from: 1e9 })).message).toBe(error.message);
      expect(thrownBy(() => inspect(damaged)).message).toBe(error.message);
    }
  });
});

describe("packed blocks whose checksums hold", () => {
  const { fields, payload } = blockOf({ min: 7n });
  const packed = ({
    container = 1,
    length = payload.length,
    bytes = deflateSync(Uint8Array.from(payload)),
  }) => fileOf({ kind: 2, fields: [container, ...varint(length), ...fields], payload: bytes });

  test("read as the specification says", () => {
    expect(decompress(packed({}))).toEqual([[7, 0]]);
  });

  test.each([
    ["a huge length", { length: 2 ** 25 + 1 }, "LIMIT_EXCEEDED"],
    ["an unknown container", { container: 3 }, "UNSUPPORTED_FORMAT"],
    ["the wrong container", { container: 2 }, "CORRUPT"],
    ["too little content", { length: payload.length + 1 }, "CORRUPT"],
    ["a bomb", { bytes: deflateSync(new Uint8Array(2 ** 24)) }, "CORRUPT"],
  ])("%s is refused", (_, change, code) => {
    expect(thrownBy(() => decompress(packed(change)))).toMatchObject({ code, offset: 5 });
  });

  test("are not unpacked to be skipped, inspected or counted against maxPoints", () => {
    const junk = packed({ bytes: [1, 2, 3] });
    expect(decompress(junk, { from: 8 })).toEqual([]);
    expect(inspect(junk).points).toBe(1);
    expect(thrownBy(() => decompress(junk, { maxPoints: 0 })).code).toBe("LIMIT_EXCEEDED");
  });
});

test("the default cap is met before anything is decoded", () => {
  const bytes = fileOf(...Array(200).fill(blockOf({ count: 2 ** 20 })));
  const error = thrownBy(() => decompress(bytes));
  expect(error.code).toBe("LIMIT_EXCEEDED");
  expect(error.message).toContain("maxPoints (10000000)");
});

test("a frame of an unknown kind that is not optional is refused", () => {
  expect(thrownBy(() => decompress(fileOf({ kind: 6 })))).toMatchObject({
    code: "UNSUPPORTED_FORMAT",
    message: expect.stringContaining("frame kind 6"),
  });
});

test("a number in a header has at most 64 bits", () => {
  const startingAt = (min) => fileOf(blockOf({ min }));
  expect(inspect(startingAt(-(2n ** 63n))).points).toBe(1);
  expect(thrownBy(() => inspect(startingAt(2n ** 63n)))).toMatchObject({ code: "CORRUPT" });
});
